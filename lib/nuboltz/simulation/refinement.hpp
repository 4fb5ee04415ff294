#pragma once

#include <nuboltz/simulation/evolution.hpp>

namespace nuboltz {

/// The forest that the criteria ask for, whose levels differ from the present ones by at most 1.
/// A cell asks for its neighbours too, up to `margin` cells away. Rather than leave a rank without
/// a block, the forest stays. Collective.
Forest wanted_forest(Evolution& evolution, const RefinementSettings& settings, Index margin);

/// Whether a regrid splits a block that the criteria for matter and metric find too coarse.
/// Collective.
bool splits_unresolved_matter(Evolution& evolution, const Forest& next, double tolerance);

/// The settings with the forest on which a set-up starts, if they ask for levels and it has none.
/// The set-up is built anew on each level. Collective.
Settings with_first_forest(MPI_Comm comm, const Setup& setup, Settings settings);

/// The steps between regrids; 0 if there are none.
Index regrid_interval(const Settings& settings);

}  // namespace nuboltz
