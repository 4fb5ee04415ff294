#include <cmath>
#include <nuboltz/spacetime/frame.hpp>

namespace nuboltz {

Frame interpolate(const Frame& from, const Frame& to, double fraction) {
  const auto between = [=](double first, double second) {
    return first + fraction * (second - first);
  };
  Frame result{between(from.lapse, to.lapse), between(from.conformal_factor, to.conformal_factor)};
  for (Index axis = 0; axis < 3; ++axis) {
    result.shift[axis] = between(from.shift[axis], to.shift[axis]);
    result.velocity[axis] = between(from.velocity[axis], to.velocity[axis]);
  }
  return result;
}

Frame extrapolate(const Frame& previous, const Frame& last) {
  Frame result = last;
  result.lapse *= last.lapse / previous.lapse;
  result.conformal_factor *= last.conformal_factor / previous.conformal_factor;
  for (Index axis = 0; axis < 3; ++axis) {
    result.shift[axis] = 2 * last.shift[axis] - previous.shift[axis];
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
    }
  }
  return frame;
}

}  // namespace nuboltz
