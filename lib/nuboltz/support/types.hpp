#pragma once

#include <array>
#include <cstddef>

namespace nuboltz {

/// Counts and offsets. Distinct from PetscInt and PetscBLASInt, whose widths vary between builds.
using Index = std::ptrdiff_t;

using Vector3 = std::array<double, 3>;
using Vector4 = std::array<double, 4>;  ///< Time component first.

/// Which of the three axes a reflection reverses.
using Flips = std::array<bool, 3>;

/// The two ends of an axis, as array positions.
inline constexpr Index lower_side = 0;
inline constexpr Index upper_side = 1;

inline double dot(const Vector3& left, const Vector3& right) {
  return left[0] * right[0] + left[1] * right[1] + left[2] * right[2];
}

}  // namespace nuboltz
