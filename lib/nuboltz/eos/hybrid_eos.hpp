#pragma once

#include <nuboltz/eos/eos.hpp>

namespace nuboltz {

/// P = K density^exponent, with K in G = c = Msun = 1.
struct Polytrope {
  double constant;
  double exponent;

  /// [erg/cm^3], of a density in g/cm^3.
  [[nodiscard]] double pressure(double density) const;
};

/// An ideal gas of baryons, P = (gamma - 1) density energy, on top of cold polytropes (Janka,
/// Zwerger & Moenchmeyer 1993). It serves to test hydrodynamics and gravity, and knows no
/// composition.
class HybridEos final : public Eos {
 public:
  /// `cold` is empty, or has K and the exponent, and then any pairs of a density [g/cm^3] and the
  /// exponent above it. Throws InputError.
  HybridEos(double gamma, std::span<const double> cold);

  [[nodiscard]] bool has_cold_pressure() const { return !pieces_.empty(); }

  [[nodiscard]] std::string description() const override;
  [[nodiscard]] EosRanges ranges() const override;
  [[nodiscard]] Thermodynamics at(const EosPoint& point) const override;
  [[nodiscard]] Thermodynamics at_energy(const EosPoint& guess, double energy) const override;
  [[nodiscard]] Thermodynamics at_entropy(const EosPoint& guess, double entropy) const override;
  [[nodiscard]] MatterState matter(const EosPoint& point) const override {
    return {point.density, point.temperature, point.electron_fraction};
  }
  [[nodiscard]] std::vector<std::string> known_fields() const override {
    return {"density", "temperature", "electron_fraction"};
  }

 private:
  struct Piece {
    double least_density;
    Polytrope law;
    double energy_offset;  ///< It makes the energy continuous.
  };
  struct Cold {
    double pressure = 0;
    double energy = 0;
    double stiffness = 0;  ///< dP/d ln density
  };

  [[nodiscard]] Cold cold_at(double density) const;

  /// A temperature beyond the range gives the nearest state, as unreachable.
  [[nodiscard]] Thermodynamics heated(const Cold& cold, double density, double temperature) const;

  double gamma_;
  std::vector<Piece> pieces_;
};

}  // namespace nuboltz
