#pragma once

#include <nuboltz/microphysics/matter.hpp>
#include <nuboltz/microphysics/weak_physics.hpp>
#include <nuboltz/support/types.hpp>
#include <span>

namespace nuboltz {

/// Phi_l of the absorption of a neutrino pair by two nucleons (Hannestad & Raffelt 1998), as
/// [degree][bin][bin] in cm^3/s. It is symmetric, the same for all flavours, and 0 above degree 1.
std::vector<double> bremsstrahlung_annihilation(const MatterState& matter,
                                                const WeakPhysics& physics,
                                                std::span<const double> energies,
                                                Index highest_degree);

}  // namespace nuboltz
