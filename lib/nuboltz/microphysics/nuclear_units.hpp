#pragma once

#include <array>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/types.hpp>

/// The model behind the built-in equation of state. It works in MeV and fm.
namespace nuboltz::nuclear {

inline constexpr double cm3_per_fm3 = 1e-39;
inline constexpr double hbar_c = constants::hbar_c * 1e13;

/// The density inside nuclei [1/fm^3].
inline constexpr double packed_density = 0.16;

/// The unit of FermiGas's densities [1/fm^3].
inline double thermal_density(double temperature) {
  const double wave_number = temperature / hbar_c;
  return wave_number * wave_number * wave_number / (constants::pi * constants::pi);
}

using PerNucleon = std::array<double, 2>;
inline constexpr Index neutron = 0;
inline constexpr Index proton = 1;
inline constexpr PerNucleon nucleon_masses{constants::neutron_mass, constants::proton_mass};

}  // namespace nuboltz::nuclear
