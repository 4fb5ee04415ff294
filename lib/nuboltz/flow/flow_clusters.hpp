#pragma once

#include <nuboltz/flow/flow_state.hpp>
#include <nuboltz/mesh/clusters.hpp>

namespace nuboltz {

/// Lets each cluster change at the sum of its members' rates, and the differences between them only
/// at a share of theirs: one over the cells across the cluster. So short waves are slowed, as under
/// a polar filter, and whatever is in balance stays so. The sum is shared by mass, and that of the
/// angular momentum as in a rigid rotation. Collective.
void slow_within(const Clusters& clusters, const MeasuredMesh& mesh,
                 const std::vector<FlowConserved>& conserved, std::vector<FlowConserved>& rates);

/// Whether a cluster is a whole shell.
bool is_round(const Geometry& geometry, const Block& block);

/// Gives the members of each cluster one density, composition, heat and velocity, but for a rigid
/// rotation about z. It keeps the sums of all conserved variables, except that a whole shell does
/// not move in theta. Collective.
void share_within(const Clusters& clusters, const MeasuredMesh& mesh, FlowState& state);

}  // namespace nuboltz
