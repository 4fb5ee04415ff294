#pragma once

#include <nuboltz/snapshot/state_reader.hpp>

namespace nuboltz {

/// Averaging over wider cells loses energy of compression. With an EOS, one factor on all
/// temperatures gives it back. Returns what the user should know, and throws InputError if the mesh
/// is too coarse for the matter. Collective.
std::string settle_resampled_energy(const PhaseSpace& space, const StateReader::EnergyAudit& audit,
                                    Background& background);

}  // namespace nuboltz
