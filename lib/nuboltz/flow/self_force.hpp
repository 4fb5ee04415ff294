#pragma once

#include <nuboltz/flow/flow_equations.hpp>

namespace nuboltz {

/// Matter in its own metric keeps its linear momentum, but for what passes the walls. The scheme's
/// error of a net force grows with a star's distance from the origin, and would drive it off within
/// milliseconds. This takes that force from the rates, in proportion to each cell's pressure times
/// its volume, and returns it along x, y and z. Collective.
Vector3 remove_self_force(const MeasuredMesh& mesh, const FlowState& state, FlowRates& rates);

}  // namespace nuboltz
