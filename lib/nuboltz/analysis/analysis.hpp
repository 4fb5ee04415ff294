#pragma once

#include <nuboltz/simulation/evolution.hpp>

namespace nuboltz {

/// What neutrino pairs deposit, as received at infinity [erg/s]. Both sums leave out dense matter,
/// and cells from which no light moves outwards. They count the mirror images of the mesh.
struct AnnihilationPower {
  double all = 0;
  double polar = 0;  ///< Within 45 degrees of the axis.
};

/// Adds the datasets of /analysis that the run allows; see share/doc/mergers.md. The snapshot must
/// be the evolution's own. It changes nothing in the run. Collective.
std::optional<AnnihilationPower> add_analysis(Evolution& evolution, Snapshot& snapshot);

}  // namespace nuboltz
