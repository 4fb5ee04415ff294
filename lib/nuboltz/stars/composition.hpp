#pragma once

#include <nuboltz/eos/eos.hpp>
#include <nuboltz/eos/fuel.hpp>
#include <optional>
#include <string>
#include <vector>

namespace nuboltz {

/// A progenitor's isotopes, as the fuel with the same number of ions per baryon.
class Composition {
 public:
  /// Reads a table with a radius, and with mass fractions such as he4 and si28 or else a mean mass
  /// number. A MESA profile is one. Throws InputError, naming the line.
  explicit Composition(const std::string& path);

  /// At an areal radius [km]. Beyond the first and last row it stays constant.
  [[nodiscard]] Fuel at(double radius) const;

 private:
  std::vector<double> radii_;
  std::array<std::vector<double>, fuel_stages.size()> fractions_;
};

/// The fuel with which matter starts, for a value of -composition.
class FirstFuel {
 public:
  explicit FirstFuel(const std::string& composition);

  /// At an areal radius [km], without what is too hot to last.
  [[nodiscard]] Fuel at(const EosPoint& point, double radius) const;

 private:
  bool is_estimated_;
  std::optional<Composition> file_;
};

}  // namespace nuboltz
