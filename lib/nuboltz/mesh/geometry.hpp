#pragma once

#include <nuboltz/petsc/options.hpp>
#include <nuboltz/support/faces.hpp>

namespace nuboltz {

/// Axes (x, y, z), (R, z, phi) and (r, theta, phi).
enum class Coordinates { cartesian, cylindrical, spherical };

/// The boundary conditions in space. Snapshots store their numbers, so a new one goes last.
enum class Boundary {
  vacuum,    ///< Nothing enters, as judged in the lab frame.
  reflect,   ///< A mirror.
  periodic,  ///< Joined to the other end.
  copy,      ///< Zero gradient.
  inflow,    ///< What enters is held at the f that the cells at the wall start with.
  regular    ///< The origin, the axis or a pole: no wall, but space goes on beyond it.
};

const Choices<Coordinates>& coordinate_choices();
const Choices<Boundary>& boundary_choices();

/// A cell's place along each axis, counted from 0.
using CellIndex = std::array<Index, 3>;

/// The boundaries that the user asks for, as [axis][side]; an empty entry takes the default.
using BoundaryRequests = std::array<std::array<std::optional<Boundary>, 2>, 3>;

/// Exact integrals over a cell in flat space.
struct CellGeometry {
  double volume;
  std::array<std::array<double, 2>, 3> area;  ///< Face areas, as [axis][side].
  Vector3 scale;  ///< Flat length per unit of each coordinate, such as r for theta.

  /// The cell's mean of the derivative along axis i of the logarithm of scale j, as [i][j].
  std::array<Vector3, 3> curvature;

  /// How far from the middle towards the upper face of axis 1 the curvature takes its mean value.
  double curvature_offset;
};

struct RadialPosition {
  double radius;
  Vector3 direction;  ///< The unit vector away from the origin, along the mesh axes.
};

/// The whole mesh in flat space, the same on every rank. A missing axis is a symmetry, and is one
/// cell wide: a unit of length, or the full angle.
class Geometry {
 public:
  /// Takes one set of faces per dimension. By default the origin, axis and poles are regular, the
  /// equator is a mirror, an azimuth that divides the circle is periodic, and the rest is vacuum.
  /// Rounded angles are made exact; see angle_ends.hpp. Throws InputError for an impossible mesh.
  Geometry(Coordinates coordinates, const std::vector<Faces>& faces,
           const BoundaryRequests& boundaries = {});

  [[nodiscard]] Coordinates coordinates() const { return coordinates_; }
  [[nodiscard]] Index dimension() const { return dimension_; }
  [[nodiscard]] const Faces& faces(Index axis) const { return faces_[axis]; }
  [[nodiscard]] std::vector<Faces> active_faces() const {
    return {faces_.begin(), faces_.begin() + dimension_};
  }
  [[nodiscard]] Index cells(Index axis) const { return cell_count(faces_[axis]); }
  [[nodiscard]] Index total_cells() const { return cells(0) * cells(1) * cells(2); }
  [[nodiscard]] Boundary boundary(Index axis, Index side) const { return boundaries_[axis][side]; }

  /// Whether the mesh ends there, in anything but the origin, the axis or a pole. A periodic
  /// boundary is no end.
  [[nodiscard]] bool has_wall(Index axis, Index side) const {
    return axis < dimension_ && boundary(axis, side) != Boundary::regular &&
           boundary(axis, side) != Boundary::periodic;
  }

  [[nodiscard]] bool is_spherically_symmetric() const {
    return coordinates_ == Coordinates::spherical && dimension_ == 1;
  }

  /// Replaces the faces of axis 1. Throws Error unless their number and their ends are as before.
  void move_faces(const Faces& faces);

  /// The one width of all cells, if the axis is straight and they differ only by round-off.
  [[nodiscard]] const std::optional<double>& equal_width(Index axis) const {
    return equal_widths_[axis];
  }

  [[nodiscard]] CellGeometry cell(const CellIndex& index) const;

  /// The coordinate of the cell's centre of volume along one axis.
  [[nodiscard]] double centroid(Index axis, Index cell) const;

  /// The position of the cell's middle relative to the origin. A Cartesian or cylindrical symmetry
  /// axis counts as 0.
  [[nodiscard]] RadialPosition radial_position(const CellIndex& index) const;

  /// Names a cell in messages, as "cell 12 (r = 3.5)".
  [[nodiscard]] std::string describe(const CellIndex& index) const;

  /// What the user should know: angles that were moved, and default walls at angles.
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

 private:
  Boundary default_wall(Index axis, Index side, std::optional<Boundary> opposite);
  void validate_axis(Index axis);
  void find_equal_width(Index axis);
  void choose_boundaries(Index axis, const std::array<std::optional<Boundary>, 2>& requests);

  Coordinates coordinates_;
  Index dimension_;
  std::array<Faces, 3> faces_;
  std::array<std::optional<double>, 3> equal_widths_;
  std::array<std::array<Boundary, 2>, 3> boundaries_{};
  std::vector<std::string> notes_;
};

const char* axis_name(Coordinates coordinates, Index axis);
bool is_angle(Coordinates coordinates, Index axis);

/// The faces of the one cell along an axis that the mesh lacks.
Faces symmetry_faces(Coordinates coordinates, Index axis);

/// The mean of theta between two colatitudes, with weight sin(theta).
double polar_centroid(double lower, double upper);

/// The volume below a coordinate, up to a factor that depends on the other axes only.
double volume_coordinate(Coordinates coordinates, Index axis, double position);

}  // namespace nuboltz
