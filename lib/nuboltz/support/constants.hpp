#pragma once

#include <numbers>

/// CODATA 2018, and the IAU 2015 nominal solar mass parameter.
namespace nuboltz::constants {

inline constexpr double pi = std::numbers::pi;
inline constexpr double light_speed = 2.99792458e10;  ///< [cm/s]
inline constexpr double hbar_c = 1.973269804e-11;     ///< [MeV cm]
inline constexpr double erg_per_mev = 1.602176634e-6;
inline constexpr double mev_per_kelvin = 8.617333262e-11;
inline constexpr double cm_per_km = 1e5;
inline constexpr double fermi_constant = 1.1663787e-11;  ///< G_F [1/MeV^2]
inline constexpr double newton_constant = 6.67430e-8;    ///< [cm^3/(g s^2)]

inline constexpr double atomic_mass_unit = 1.66053906660e-24;  ///< [g]
inline constexpr double electron_mass = 0.51099895;            ///< [MeV]
inline constexpr double proton_mass = 938.27208816;            ///< [MeV]
inline constexpr double neutron_mass = 939.56542052;           ///< [MeV]

inline constexpr double solar_mass = 1.98841e33;  ///< [g]
inline constexpr double solar_radius = 6.957e10;  ///< [cm]

/// G Msun/c^2 [cm]
inline constexpr double solar_length = 1.3271244e26 / (light_speed * light_speed);

/// 1/(hc)^3: states of one species per cm^3, MeV^3 and steradian.
inline constexpr double state_density = 1 / (8 * pi * pi * pi * hbar_c * hbar_c * hbar_c);

}  // namespace nuboltz::constants
