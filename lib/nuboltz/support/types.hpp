#pragma once

#include <array>
#include <cstddef>

namespace nuboltz {

/// Counts and offsets. Distinct from PetscInt and PetscBLASInt, whose widths vary between builds.
using Index = std::ptrdiff_t;

using Vector3 = std::array<double, 3>;
using Vector4 = std::array<double, 4>;  ///< Time component first.

using Matrix3 = std::array<Vector3, 3>;  ///< As [row][column].

inline constexpr Matrix3 unit_matrix{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

/// Which of the three axes a reflection reverses.
using Flips = std::array<bool, 3>;

/// The two ends of an axis, as array positions.
inline constexpr Index lower_side = 0;
inline constexpr Index upper_side = 1;

inline double dot(const Vector3& left, const Vector3& right) {
  return left[0] * right[0] + left[1] * right[1] + left[2] * right[2];
}

inline Vector3 times(const Matrix3& matrix, const Vector3& vector) {
  return {dot(matrix[0], vector), dot(matrix[1], vector), dot(matrix[2], vector)};
}

inline Matrix3 transposed(const Matrix3& matrix) {
  return {{{matrix[0][0], matrix[1][0], matrix[2][0]},
           {matrix[0][1], matrix[1][1], matrix[2][1]},
           {matrix[0][2], matrix[1][2], matrix[2][2]}}};
}

}  // namespace nuboltz
