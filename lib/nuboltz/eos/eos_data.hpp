#pragma once

#include <nuboltz/eos/eos.hpp>
#include <nuboltz/support/types.hpp>
#include <vector>

namespace nuboltz {

/// An equation of state at the nodes of a grid, in the units of Thermodynamics and MatterState.
/// Fields are [electron fraction][temperature][density].
struct EosData {
  std::string description;

  // The axes, which increase.
  std::vector<double> densities;
  std::vector<double> temperatures;
  std::vector<double> electron_fractions;

  std::vector<double> pressure;
  std::vector<double> energy;
  std::vector<double> entropy;
  std::vector<double> sound_speed_squared;
  std::vector<double> mu_n;  ///< The neutrons' chemical potential, with the rest mass [MeV].

  /// mu_e, mu_hat and whatever is known of the composition, by their names in matter_fields.
  Matter matter;

  [[nodiscard]] Index nodes() const {
    return std::ssize(densities) * std::ssize(temperatures) * std::ssize(electron_fractions);
  }
  [[nodiscard]] Index node(Index density, Index temperature, Index electron_fraction) const {
    return (electron_fraction * std::ssize(temperatures) + temperature) * std::ssize(densities) +
           density;
  }
};

}  // namespace nuboltz
