#pragma once

#include <nuboltz/background/background.hpp>
#include <nuboltz/fluid/fluid.hpp>
#include <nuboltz/mesh/phase_space.hpp>

// From a star in shells to a mesh of 2 or 3 axes.

namespace nuboltz {

/// The radii_around() a mesh. Throws InputError unless it has the origin.
Faces radii_for(const Geometry& geometry);

/// The star's matter, metric and radial velocity at the centroids of a rank's cells.
Background spread_over(const Fluid& star, const PhaseSpace& space);

}  // namespace nuboltz
