#pragma once

#include <nuboltz/support/constants.hpp>

/// Gravity and hydrodynamics work with G = c = 1 and lengths in km. These are the sizes of their
/// units in cgs.
namespace nuboltz::gravity_units {

inline constexpr double specific_energy = constants::light_speed * constants::light_speed;
inline constexpr double mass = constants::cm_per_km * specific_energy / constants::newton_constant;
inline constexpr double energy = mass * specific_energy;
inline constexpr double baryons = mass / constants::atomic_mass_unit;
inline constexpr double volume = constants::cm_per_km * constants::cm_per_km * constants::cm_per_km;
inline constexpr double density = mass / volume;
inline constexpr double pressure = energy / volume;

/// G Msun/c^2 [km]
inline constexpr double solar_mass = constants::solar_length / constants::cm_per_km;

}  // namespace nuboltz::gravity_units
