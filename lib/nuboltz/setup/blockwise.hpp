#pragma once

#include <nuboltz/setup/setup.hpp>

// The members of a Setup on any mesh. Unless its layout has a forest, it sees each block of a
// refined mesh as a box of a mesh with that level's cells, and so need not know of refinement.

namespace nuboltz {

Background background_on(const Setup& setup, const PhaseSpace& space);
bool set_initial_f_on(const Setup& setup, const PhaseSpace& space, double* f);
bool set_initial_moments_on(const Setup& setup, const PhaseSpace& space, double* moments);

/// It always goes block by block, as a continued run takes these from its first set-up.
std::vector<HeldBin> held_bins_on(const Setup& setup, const PhaseSpace& space);

}  // namespace nuboltz
