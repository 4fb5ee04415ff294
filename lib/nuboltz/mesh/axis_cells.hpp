#pragma once

#include <cmath>
#include <nuboltz/mesh/geometry.hpp>

namespace nuboltz {

/// The cells along one axis of a level, with the images of three more beyond each end. A position
/// counts cells as a CellIndex does, and a face has the position of the cell above it.
///
/// Smooth scalars are linear in the even coordinate near the origin, the axis and the poles. It is
/// r^2, R^2 or -cos(theta), and else the coordinate itself. The arm is the factor r, R or
/// sin(theta) by which this axis lengthens the later angles, and else 1.
class AxisCells {
 public:
  static constexpr Index margin = 3;

  /// A face's value, on the line through two cells that follow each other.
  struct Interpolation {
    Index first;  ///< The lower cell, counted from the one above the face.
    double share;

    /// `above` points to the value of the cell above the face.
    [[nodiscard]] double of(const double* above) const {
      return above[first] + share * (above[first + 1] - above[first]);
    }
  };

  struct Cell {
    double centroid;
    double even;  ///< The mean of the even coordinate.
    double arm;   ///< Its root mean square, which is negative beyond the origin, axis or a pole.

    /// The factor on the differences between its faces and its mean, each times the face's area,
    /// with which they give the exact integral of the derivative of the even coordinate.
    double gradient_factor = 1;
  };

  struct Edge {
    double coordinate;
    double arm;
    /// Both look inwards from an open wall. That of scalars also does at a face without area.
    Interpolation of_scalars, of_vectors;
  };

  AxisCells(const Geometry& geometry, Index axis);

  [[nodiscard]] const Cell& cell(Index position) const { return cells_[position + margin]; }
  [[nodiscard]] const Edge& edge(Index position) const { return edges_[position + margin]; }
  [[nodiscard]] double width(Index position) const {
    return edge(position + 1).coordinate - edge(position).coordinate;
  }

  /// Whether the arm is a factor in the length of another axis.
  [[nodiscard]] bool lengthens(Index other) const { return lengthens_[other]; }

  /// The volume per unit of the coordinate, up to a factor.
  [[nodiscard]] double measure(double coordinate) const {
    const double arm = std::abs(arm_at(coordinate));
    return kind_ == Kind::sphere_radius ? arm * arm : arm;
  }

  /// What divides the difference of two cells' means to give the derivative at their face.
  [[nodiscard]] double spacing(Index face) const;

 private:
  enum class Kind { straight, cylinder_radius, sphere_radius, colatitude };

  [[nodiscard]] double arm_at(double coordinate) const;
  [[nodiscard]] double even_at(double coordinate) const;
  [[nodiscard]] Cell cell_between(double lower, double upper) const;
  [[nodiscard]] double gradient_factor(Index position) const;
  void plan_interpolation(const Geometry& geometry, Index axis);

  Kind kind_ = Kind::straight;
  Flips lengthens_{};
  std::vector<Cell> cells_;
  std::vector<Edge> edges_;
};

}  // namespace nuboltz
