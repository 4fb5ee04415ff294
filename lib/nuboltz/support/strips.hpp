#pragma once

#include <array>
#include <nuboltz/support/types.hpp>
#include <type_traits>

// Loops in strips of a fixed width, whose sums stay in registers. A compiler's own reduction costs
// more to start and to finish than the few vectors of a cell take.

namespace nuboltz {

inline constexpr Index strip_width = 8;

/// The sum of term(entry) over so many entries.
template <class Term>
inline double sum_of(Index size, const Term term) {
  std::array<double, strip_width> lanes{};
  Index entry = 0;
  for (; entry + strip_width <= size; entry += strip_width) {
#pragma omp simd
    for (Index lane = 0; lane < strip_width; ++lane) {
      lanes[lane] += term(entry + lane);
    }
  }
  std::array<double, strip_width / 2> halves{};
#pragma omp simd
  for (Index lane = 0; lane < strip_width / 2; ++lane) {
    halves[lane] = lanes[lane] + lanes[lane + strip_width / 2];
  }
  if (entry + strip_width / 2 <= size) {
#pragma omp simd
    for (Index lane = 0; lane < strip_width / 2; ++lane) {
      halves[lane] += term(entry + lane);
    }
    entry += strip_width / 2;
  }
  double sum = (halves[0] + halves[2]) + (halves[1] + halves[3]);
  for (; entry < size; ++entry) {
    sum += term(entry);
  }
  return sum;
}

/// sums[column] = the sum over rows of term(row, column). Strips may overlap, so a term may be
/// evaluated twice.
template <Index Width = strip_width, class Term>
inline void sum_rows(Index rows, Index columns, double* sums, const Term term) {
  if constexpr (Width > 1) {
    if (columns < Width) {
      sum_rows<Width / 2>(rows, columns, sums, term);
      return;
    }
  }
  for (Index next = 0; next < columns; next += Width) {
    const Index first = next + Width <= columns ? next : columns - Width;
    std::array<double, Width> lanes{};
    for (Index row = 0; row < rows; ++row) {
#pragma omp simd
      for (Index lane = 0; lane < Width; ++lane) {
        lanes[lane] += term(row, first + lane);
      }
    }
#pragma omp simd
    for (Index lane = 0; lane < Width; ++lane) {
      sums[first + lane] = lanes[lane];
    }
  }
}

}  // namespace nuboltz
