#include <nuboltz/transport/cluster_geometry.hpp>

namespace nuboltz {
namespace {

/// Integrals over the volume of a member, or of a cluster.
struct Integrals {
  double volume;
  double curvature;
  Vector3 position;
  Vector3 scale;
  std::array<std::array<double, 2>, 3> at_side;
};

Integrals integrals_of(const Mesh& mesh, const Block& block, Index cell) {
  const CellIndex& index = mesh.index(cell);
  const CellGeometry flat = mesh.geometry().cell(index);
  Integrals result{flat.volume, flat.volume * flat.curvature[0][2], {}, {}, {}};
  for (Index axis = 0; axis < mesh.dimension(); ++axis) {
    result.position[axis] = flat.volume * mesh.geometry().centroid(axis, index[axis]);
    result.scale[axis] = flat.volume * flat.scale[axis];
    for (const Index side : {lower_side, upper_side}) {
      const bool is_at_side = index[axis] == block.first[axis] + side * (block.count[axis] - 1);
      result.at_side[axis][side] = is_at_side && block.count[axis] > 1 ? flat.volume : 0;
    }
  }
  return result;
}

Reach reach_of(const Geometry& geometry, const Block& block, const Integrals& sums, Index axis) {
  const Index end = block.first[axis] + block.count[axis];
  const double centroid = sums.position[axis] / sums.volume;
  const double back = centroid - geometry.faces(axis)[block.first[axis]];
  const double front = geometry.faces(axis)[end] - centroid;
  return {back + extent_of(geometry, axis, block.first[axis] - 1).above, back, front,
          front + extent_of(geometry, axis, end).below};
}

}  // namespace

ClusterGeometry::ClusterGeometry(const Mesh& mesh, const Clusters& clusters, Reconstruction method)
    : wholes(clusters.size()) {
  const Geometry& geometry = mesh.geometry();
  const std::vector<Integrals> sums = clusters.sums<Integrals>(
      [&](Index cell) { return integrals_of(mesh, clusters.block(clusters.of(cell)), cell); });
  for (const Index cell : clusters.members()) {
    const Index cluster = clusters.of(cell);
    const Block& block = clusters.block(cluster);
    const Integrals own = integrals_of(mesh, block, cell);
    const Integrals& all = sums[cluster];
    Whole& whole = wholes[cluster];
    Member& member = members[cell];
    member.curvature_share = own.curvature / all.curvature;
    for (Index axis = 0; axis < mesh.dimension(); ++axis) {
      if (block.count[axis] == 1) {
        continue;
      }
      const Reach reach = reach_of(geometry, block, all, axis);
      whole.weights[axis] = face_weights(method, reach);
      whole.width =
          std::max(whole.width, (reach.back + reach.front) * all.scale[axis] / all.volume);
      member.offset[axis] =
          (own.position[axis] / own.volume - all.position[axis] / all.volume) / reach.front;
      for (const Index side : {lower_side, upper_side}) {
        member.side_share[axis][side] = own.at_side[axis][side] / all.at_side[axis][side];
      }
    }
  }
}

}  // namespace nuboltz
