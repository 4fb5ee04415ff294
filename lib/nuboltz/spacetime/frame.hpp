#pragma once

#include <nuboltz/support/range.hpp>
#include <nuboltz/support/types.hpp>

namespace nuboltz {

/// Metric and fluid motion at a point. The metric is conformally flat,
///   ds^2 = -lapse^2 dt^2 + sum_i (conformal_factor^2 dl_i + shift_i dt)^2,
/// where dl_i is the flat length along mesh axis i. Vectors have orthonormal components.
struct Frame {
  double lapse = 1;
  double conformal_factor = 1;
  Vector3 shift{};
  Vector3 velocity{};  ///< The fluid's velocity, seen by the Eulerian observer [c].

  bool operator==(const Frame&) const = default;
};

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

Frame mirrored(Frame frame, const Flips& flips);

}  // namespace nuboltz
