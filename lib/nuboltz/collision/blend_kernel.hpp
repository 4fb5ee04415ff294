#pragma once

#include <nuboltz/support/types.hpp>
#include <span>

namespace nuboltz {

/// How far any value lies outside [0, 1].
double distance_from_bounds(std::span<const double> f);

// These two allow for round-off, below 0 in proportion to the cell's typical f.

/// Whether f lies further outside [0, 1] than the initial values did.
bool leaves_bounds(std::span<const double> f, const double* initial, double typical_f);

/// Moves f towards `bounded` until it lies within the bounds. All bins of a block move by the same
/// share. `blocks` has the first group of each group's block, and `share` gets each group's share.
void blend_into_bounds(std::span<double> f, const double* bounded, double typical_f,
                       std::span<const Index> blocks, double* share);

}  // namespace nuboltz
