#pragma once

#include <nuboltz/support/strips.hpp>

// Products of a few hundred entries, for which a call into BLAS costs more than the arithmetic.

namespace nuboltz {

inline double dot(const double* left, const double* right, Index size) {
  return sum_of(size, [=](Index entry) { return left[entry] * right[entry]; });
}

/// target += factor * source
inline void add_scaled(double factor, const double* source, Index size, double* target) {
#pragma omp simd
  for (Index entry = 0; entry < size; ++entry) {
    target[entry] += factor * source[entry];
  }
}

/// Does add_product() for Width rows at a time, whose sums then stay in registers. Returns the rows
/// done.
template <Index Width>
inline Index add_product_in_strips(const double* matrix, Index rows, Index columns,
                                   const double* vector, Index row, double* result) {
  for (; row + Width <= rows; row += Width) {
    std::array<double, Width> sums{};
    const double* entries = matrix + row;
    for (Index column = 0; column < columns; ++column, entries += rows) {
#pragma omp simd
      for (Index lane = 0; lane < Width; ++lane) {
        sums[lane] += vector[column] * entries[lane];
      }
    }
#pragma omp simd
    for (Index lane = 0; lane < Width; ++lane) {
      result[row + lane] += sums[lane];
    }
  }
  return row;
}

/// result += matrix vector, for a matrix [column][row].
inline void add_product(const double* matrix, Index rows, Index columns, const double* vector,
                        double* result) {
  if (rows == 1) {
    *result += dot(matrix, vector, columns);
    return;
  }
  Index row = add_product_in_strips<16>(matrix, rows, columns, vector, 0, result);
  row = add_product_in_strips<4>(matrix, rows, columns, vector, row, result);
  add_product_in_strips<1>(matrix, rows, columns, vector, row, result);
}

}  // namespace nuboltz
