#pragma once

#include <nuboltz/mesh/axis_cells.hpp>
#include <nuboltz/mesh/mesh.hpp>

namespace nuboltz {

/// Where a cell lies in flat space.
struct CellPlace {
  CellGeometry flat;

  /// The length of a unit of each coordinate, as the root mean square over the cell.
  Vector3 levers;

  /// In x, y and z. An axisymmetric cell lies at y = 0.
  Vector3 position;

  /// Its rows are the unit vectors along x, y and z, in components along the mesh axes.
  Matrix3 axes;

  [[nodiscard]] double radius() const { return std::sqrt(dot(position, position)); }

  /// The unit vector away from the origin, along the mesh axes.
  Vector3 outwards;

  /// The velocity of a rigid rotation about z at unit rate, along the mesh axes. It is 0 on a mesh
  /// whose walls allow none.
  Vector3 rotation;
};

/// How many copies of a mesh its mirrors through the origin and its angles stand for.
double copies_of(const Geometry& geometry);

/// The axes are those of the geometry.
CellPlace place_in(const Geometry& geometry, std::span<const AxisCells, 3> axes,
                   const CellIndex& index);

/// A mesh with what second-order differences and parabolas need to know of its cells. It has the
/// cells of another on each rank, with lengths in another unit and a halo of three.
class MeasuredMesh {
 public:
  /// Lengths are the original's times the factor. Collective.
  MeasuredMesh(const Mesh& original, double factor);

  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] Index own_cells() const { return mesh_.own_cells(); }
  [[nodiscard]] const CellPlace& place(Index cell) const { return places_[cell]; }
  [[nodiscard]] const AxisCells& axis_at(Index level, Index axis) const {
    return axes_[3 * level + axis];
  }
  [[nodiscard]] const AxisCells& axis_of(Index cell, Index axis) const {
    return axis_at(mesh_.level(cell), axis);
  }

  [[nodiscard]] double copies() const { return copies_of(mesh_.geometry()); }

  /// Appends the ghosts to the items of the own cells, which consist of doubles. `flip(item,
  /// flips)` mirrors one. With `is_bounded`, no blend of cells lies beyond all of them. Collective.
  template <class Item, class Flip>
  void extend(std::vector<Item>& items, const Flip& flip, bool is_bounded = false) const {
    items.resize(own_cells() + mesh_.ghosts().size());
    constexpr std::size_t bytes = sizeof(Item);
    mesh_.fill_ghosts(items.data(), items.data() + own_cells(), bytes);
    if (mesh_.is_refined()) {
      blend(reinterpret_cast<double*>(items.data()), bytes / sizeof(double), is_bounded);
    }
    for (Index cell = own_cells(); const Ghost& ghost : mesh_.ghosts()) {
      if (ghost.flips != Flips{}) {
        flip(items[cell], ghost.flips);
      }
      ++cell;
    }
  }
  void extend(std::vector<double>& scalars) const;
  void extend(std::vector<Vector3>& vectors) const;

  /// The derivatives by the flat length along each axis, of values with their ghosts.
  [[nodiscard]] Vector3 gradient(const std::vector<double>& scalars, Index cell) const;

  /// The flat covariant derivative, as [axis][component].
  [[nodiscard]] Matrix3 gradient(const std::vector<Vector3>& vectors, Index cell) const;

  /// The flux out of a cell. The field ends at open walls.
  [[nodiscard]] double flux_out(const std::vector<Vector3>& vectors, Index cell) const;

 private:
  void blend(double* values, Index per_cell, bool is_bounded) const;

  /// The values on a cell's lower and upper face.
  template <class ValueOf>
  [[nodiscard]] std::array<double, 2> on_faces(Index cell, Index axis,
                                               AxisCells::Interpolation AxisCells::Edge::*rule,
                                               const ValueOf& value_of) const;

  Mesh mesh_;
  std::vector<AxisCells> axes_;
  std::vector<CellPlace> places_;
};

inline void flip_vector(Vector3& vector, const Flips& flips) {
  for (Index axis = 0; axis < 3; ++axis) {
    vector[axis] = flips[axis] ? -vector[axis] : vector[axis];
  }
}

/// Whether the mesh surrounds a centre: it is spherical, or has the origin and is finite along all
/// of x, y and z.
bool has_centre(const Geometry& geometry);

/// Whether its walls let matter go around z.
bool allows_rotation(const Geometry& geometry);

/// CellPlace::rotation in the middle of a wall's face.
Vector3 rotation_at(const Mesh& mesh, const Face& face);

}  // namespace nuboltz
