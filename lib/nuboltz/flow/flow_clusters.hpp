#pragma once

#include <nuboltz/flow/flow_state.hpp>
#include <nuboltz/mesh/clusters.hpp>

namespace nuboltz {

/// Gives the members of each cluster one density, composition, heat and velocity, but for a rigid
/// rotation about z. It keeps the sums of all conserved variables. Collective.
void share_within(const Clusters& clusters, const MeasuredMesh& mesh, FlowState& state);

}  // namespace nuboltz
