#pragma once

#include <map>
#include <nuboltz/mesh/mesh.hpp>

namespace nuboltz {

/// How far cells merge; see MergePlan.
struct Merging {
  double angle;               ///< The widest; 0 merges no cells.
  double width = 0.75;        ///< The target, over the finest spacing along a length.
  bool keeps_shells = false;  ///< Whether cells merge only along angles.

  /// Whether a sphere merges in theta only where its cells' arcs are below the target width, and
  /// the first eight such shells as a whole.
  bool has_round_core = false;
};

/// Which narrow cells at the origin, the axis and the poles stream as one, so that they do not set
/// the time step. It depends on the whole mesh in flat space alone.
///
/// The first two shells of a sphere merge. Cells merge in theta, and then in phi, until their
/// volume over the area of a face reaches the target width, or they span
/// the widest angle. That target width is lowered where it would merge beyond the inner quarter of
/// the radius. Blocks end at multiples of pi/2, and are symmetric about those.
class MergePlan {
 public:
  MergePlan(const Geometry& geometry, const Merging& merging);
  MergePlan(const Geometry& geometry, double widest_angle)
      : MergePlan(geometry, Merging{widest_angle}) {}

  /// The cells that merge with this one, itself included.
  Block block_of(const CellIndex& index);

 private:
  /// Widens the block along an angle to the run of merged cells that holds the index.
  void merge_along(Index axis, const CellIndex& index, Block& block);

  const Geometry& geometry_;
  double widest_angle_;
  double aim_;
  bool has_round_core_;
  bool merges_centre_ = false;

  /// The faces at which runs end, by the axis and the block's first cell along the other two.
  std::map<CellIndex, std::vector<Index>> runs_;
};

}  // namespace nuboltz
