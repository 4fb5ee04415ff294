#pragma once

#include <nuboltz/support/range.hpp>
#include <nuboltz/support/types.hpp>

namespace nuboltz {

/// How a 3-metric departs from conformal flatness: an upper triangular matrix D of determinant 1.
struct Distortion {
  /// D_11 and D_22/D_33. Between two metrics that are round about axis 1, these give round ones.
  std::array<double, 2> stretch{1, 1};
  Vector3 shear{};  ///< D_12, D_13 and D_23.

  bool operator==(const Distortion&) const = default;

  [[nodiscard]] Matrix3 matrix() const;
  [[nodiscard]] Matrix3 inverse() const;
};

/// Metric and fluid motion at a point. With the flat length dl_j along mesh axis j,
///   ds^2 = -lapse^2 dt^2 + sum_i (U_ij dl_j + shift_i dt)^2,  U = conformal_factor^2 D.
/// So U is Cholesky's factor of the 3-metric, and conformal_factor^6 the root of its determinant.
/// Vectors have their components in the orthonormal triad U_ij dl_j.
struct Frame {
  double lapse = 1;
  double conformal_factor = 1;
  Vector3 shift{};
  Vector3 velocity{};  ///< The fluid's velocity, seen by the Eulerian observer [c].
  Distortion distortion{};

  /// The library sets it: the cell's place along the mesh axes if its direction bins follow the
  /// radius, and else 0. See radial_axes().
  Vector3 position{};

  /// The cell swallows what enters it. Its other members, and its matter, are not used.
  bool is_excised = false;

  bool operator==(const Frame&) const = default;
};

/// The unit vectors along r, theta and phi at a position, with mesh axis 3 as the pole. They are
/// the columns. At the origin they are the mesh axes.
Matrix3 radial_axes(const Vector3& position);

/// The proper distance between two surfaces across an axis, over the flat one and over
/// conformal_factor^2.
double distortion_across(const Frame& frame, Index axis);

/// The lapses and conformal factors whose powers stay far from overflow.
inline constexpr Range metric_range{1e-12, 1e12};

/// Beyond these shifts the rotation coefficients drown in round-off.
inline constexpr Range shift_range{-1e3, 1e3};

/// Schwarzschild's metric in isotropic coordinates, with the fluid at rest.
/// The potential is G M/(2 r c^2).
inline Frame schwarzschild_frame(double potential) {
  return {(1 - potential) / (1 + potential), 1 + potential};
}

/// The frame a fraction of the way from one to the other.
Frame interpolate(const Frame& from, const Frame& to, double fraction);

/// The frame one step beyond `last`, in variables that keep it valid.
Frame extrapolate(const Frame& previous, const Frame& last);

/// Adds `weight` times the difference between a frame and a base to all numbers of a sum.
void add_difference(const Frame& frame, const Frame& base, double weight, Frame& sum);

/// Whether its speed is below 1, and its metric positive.
bool is_possible(const Frame& frame);

Frame mirrored(Frame frame, const Flips& flips);

}  // namespace nuboltz
