#pragma once

#include <nuboltz/setup/settings.hpp>
#include <nuboltz/setup/setup.hpp>

namespace nuboltz {

/// The grid that a set-up proposes, with the changes that options ask for. Throws InputError, also
/// if it is too large to run, before allocating anything of that size. Collective.
PhaseSpace choose_grid(MPI_Comm comm, const Layout& proposal, const Settings& settings);

}  // namespace nuboltz
