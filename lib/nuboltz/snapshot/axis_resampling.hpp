#pragma once

#include <nuboltz/mesh/mesh.hpp>
#include <nuboltz/snapshot/resample.hpp>
#include <nuboltz/snapshot/state_grid.hpp>

// The rules by which single axes of a state file go over into a run's.

namespace nuboltz {

/// Throws InputError if the target reaches beyond the source. `what` names the options that set the
/// target, and `place` the source.
void require_within(const Faces& source, const Faces& target, const std::string& what,
                    const std::string& place);

/// Averages in azimuth, where the two grids may start at different angles if either has one bin.
Resampling azimuthal_resampling(const Faces& source, const Faces& target, const std::string& place);

/// Symmetry makes some components of a vector vanish at the origin, the axis or a pole. They fall
/// linearly from the middle of the file's cell there.
void taper_towards_axis(const StateGrid& grid, const Mesh& mesh, Index cell, double* vector);

}  // namespace nuboltz
