#include <cmath>
#include <nuboltz/spacetime/frame.hpp>

namespace nuboltz {

Matrix3 Distortion::matrix() const {
  const double third = 1 / std::sqrt(stretch[0] * stretch[1]);
  return {{{stretch[0], shear[0], shear[1]}, {0, stretch[1] * third, shear[2]}, {0, 0, third}}};
}

Matrix3 Distortion::inverse() const {
  const Matrix3 own = matrix();
  const auto [first, second, third] = Vector3{own[0][0], own[1][1], own[2][2]};
  return {{{1 / first, -shear[0] * third, shear[0] * shear[2] - shear[1] * second},
           {0, 1 / second, -shear[2] * first},
           {0, 0, 1 / third}}};
}

Matrix3 radial_axes(const Vector3& position) {
  const auto [x, y, z] = position;
  const double across = std::sqrt(x * x + y * y);
  const double radius = std::sqrt(across * across + z * z);
  if (radius == 0) {
    return unit_matrix;
  }
  const double cosine = across > 0 ? x / across : 1;
  const double sine = across > 0 ? y / across : 0;
  return {{{x / radius, cosine * z / radius, -sine},
           {y / radius, sine * z / radius, cosine},
           {z / radius, -across / radius, 0}}};
}

double distortion_across(const Frame& frame, Index axis) {
  if (frame.distortion == Distortion{}) {
    return 1;
  }
  const Vector3 row = frame.distortion.inverse()[axis];
  return 1 / std::sqrt(dot(row, row));
}

void add_difference(const Frame& frame, const Frame& base, double weight, Frame& sum) {
  sum.lapse += weight * (frame.lapse - base.lapse);
  sum.conformal_factor += weight * (frame.conformal_factor - base.conformal_factor);
  const auto add = [=](const auto& to, const auto& from, auto& target) {
    for (std::size_t entry = 0; entry < target.size(); ++entry) {
      target[entry] += weight * (to[entry] - from[entry]);
    }
  };
  add(frame.shift, base.shift, sum.shift);
  add(frame.velocity, base.velocity, sum.velocity);
  add(frame.position, base.position, sum.position);
  add(frame.distortion.stretch, base.distortion.stretch, sum.distortion.stretch);
  add(frame.distortion.shear, base.distortion.shear, sum.distortion.shear);
}

bool is_possible(const Frame& frame) {
  return frame.lapse > 0 && frame.conformal_factor > 0 && frame.distortion.stretch[0] > 0 &&
         frame.distortion.stretch[1] > 0 && dot(frame.velocity, frame.velocity) < 1;
}

Frame interpolate(const Frame& from, const Frame& to, double fraction) {
  Frame result = from;
  add_difference(to, from, fraction, result);
  result.is_excised = from.is_excised && to.is_excised;
  return result;
}

Frame extrapolate(const Frame& previous, const Frame& last) {
  Frame result = last;
  if (previous.is_excised || last.is_excised) {
    return result;
  }
  result.lapse *= last.lapse / previous.lapse;
  result.conformal_factor *= last.conformal_factor / previous.conformal_factor;
  for (Index axis = 0; axis < 3; ++axis) {
    result.shift[axis] = 2 * last.shift[axis] - previous.shift[axis];
    result.position[axis] = 2 * last.position[axis] - previous.position[axis];
    result.distortion.shear[axis] =
        2 * last.distortion.shear[axis] - previous.distortion.shear[axis];
  }
  for (const Index axis : {0, 1}) {
    result.distortion.stretch[axis] *=
        last.distortion.stretch[axis] / previous.distortion.stretch[axis];
  }
  if (last.velocity == previous.velocity) {
    return result;
  }
  // Any value of W v stands for a speed below 1.
  const double last_lorentz = 1 / std::sqrt(1 - dot(last.velocity, last.velocity));
  const double previous_lorentz = 1 / std::sqrt(1 - dot(previous.velocity, previous.velocity));
  Vector3 momentum{};
  for (Index axis = 0; axis < 3; ++axis) {
    momentum[axis] =
        2 * last_lorentz * last.velocity[axis] - previous_lorentz * previous.velocity[axis];
  }
  for (Index axis = 0; axis < 3; ++axis) {
    result.velocity[axis] = momentum[axis] / std::sqrt(1 + dot(momentum, momentum));
  }
  return result;
}

Frame mirrored(Frame frame, const Flips& flips) {
  for (Index axis = 0; axis < 3; ++axis) {
    if (flips[axis]) {
      frame.shift[axis] = -frame.shift[axis];
      frame.velocity[axis] = -frame.velocity[axis];
      frame.position[axis] = -frame.position[axis];
    }
    // The entry of the shear between the two other axes.
    if (flips[(axis + 1) % 3] != flips[(axis + 2) % 3]) {
      frame.distortion.shear[2 - axis] = -frame.distortion.shear[2 - axis];
    }
  }
  return frame;
}

}  // namespace nuboltz
