#pragma once

#include <nuboltz/support/constants.hpp>

namespace nuboltz {

/// The atomic mass unit [MeV].
inline constexpr double baryon_rest_energy = constants::atomic_mass_unit * constants::light_speed *
                                             constants::light_speed / constants::erg_per_mev;

/// 1 MeV per baryon [erg/g].
inline constexpr double mev_per_baryon = constants::erg_per_mev / constants::atomic_mass_unit;

}  // namespace nuboltz
