#pragma once

#include <numbers>

/// Alexander's (1977) L-stable method of two stages and second order. With the diagonal g,
///   y_1 = y + g h k(y_1),   y_new = y + (1 - g) h k(y_1) + g h k(y_new).
namespace nuboltz::alexander {

inline constexpr double diagonal = 1 - 1 / std::numbers::sqrt2;

/// Where the straight line from the start through the first stage is at the step's end.
inline double onwards(double initial, double stage) {
  return initial + (stage - initial) / diagonal;
}

}  // namespace nuboltz::alexander
