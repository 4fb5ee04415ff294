#pragma once

#include <nuboltz/mesh/geometry.hpp>

namespace nuboltz {

/// The cell whose values stand at some place in or beyond the mesh.
struct Image {
  CellIndex source;
  Flips flips{};  ///< Vector components that change sign on the way.
  /// Set beyond a vacuum or inflow wall; the source is then the last cell.
  std::optional<Boundary> open_wall{};
};

/// Follows the boundaries from an index that may lie outside the mesh along one axis.
Image image_of(const Geometry& geometry, CellIndex index, Index axis);

/// How far a cell reaches along an axis, in coordinates.
struct Extent {
  double below;  ///< From the lower face to the centroid.
  double above;  ///< From the centroid to the upper face.

  [[nodiscard]] double width() const { return below + above; }
};

/// The extent of the cell at a position on the axis. That may lie beyond the mesh, whose cells
/// repeat or are mirrored there.
Extent extent_of(const Geometry& geometry, Index axis, Index position);

}  // namespace nuboltz
