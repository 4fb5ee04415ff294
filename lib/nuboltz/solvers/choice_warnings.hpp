#pragma once

#include <nuboltz/boltzmann/equation.hpp>

// Choices that are allowed, but give a wrong or a slow answer here. Each call is collective,
// and returns nothing if all is well.

namespace nuboltz {

/// A tableau without the diffusion limit, in cells that are opaque over a step's light path.
std::string tableau_warning(const Equation& equation, const std::string& tableau, double path);

/// On a Cartesian mesh a bin of direction keeps its course, and on a cylindrical one its angle to
/// z. So a source sends out one beam per bin. They part at the distance where the angle between
/// them exceeds that which the source subtends.
std::string ray_effect_warning(const Equation& equation);

/// On a spherical mesh, bins that are not square around the radial direction spread a beam more in
/// one angle than in the other.
std::string reference_axis_warning(const PhaseSpace& space);

/// More threads than a rank has cores, which is usual under the binding of mpiexec.
std::string threads_warning(const PhaseSpace& space);

}  // namespace nuboltz
