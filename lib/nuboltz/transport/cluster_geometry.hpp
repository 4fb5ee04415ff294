#pragma once

#include <nuboltz/mesh/clusters.hpp>
#include <nuboltz/transport/reconstruction.hpp>

namespace nuboltz {

/// Where the members lie within their clusters, in flat space.
struct ClusterGeometry {
  /// Collective.
  ClusterGeometry(const Mesh& mesh, const Clusters& clusters, Reconstruction method);

  struct Whole {
    /// Towards the upper face along each axis, between the narrow cells on either side.
    std::array<FaceWeights, 3> weights;
    double width;  ///< The longest along which cells merge.
  };

  struct Member {
    /// From the cluster's centroid to its own, over the distance to the cluster's upper face.
    Vector3 offset;
    double curvature_share;  ///< Of the cluster's integral of 1/r.

    /// Of the volume of the members at a side, as [axis][side]; 0 if it is not one of them.
    std::array<std::array<double, 2>, 3> side_share;
  };

  std::vector<Whole> wholes;
  std::map<Index, Member> members;  ///< By own cell.
};

}  // namespace nuboltz
