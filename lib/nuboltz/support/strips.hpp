#pragma once

#include <array>
#include <cstring>
#include <nuboltz/support/types.hpp>

// Loops in strips of a fixed width, whose sums stay in registers. A compiler's own reduction costs
// more to start and to finish than the few vectors of a cell take.

namespace nuboltz {

inline constexpr Index quad_width = 4;
inline constexpr Index strip_width = 2 * quad_width;

/// Half a strip. Sums in a plain array would often pass through memory in each round.
using Quad = double __attribute__((vector_size(quad_width * sizeof(double))));

/// Adds four consecutive terms.
template <class Term>
inline void add_terms(const Term& term, Index first, Quad& sums) {
  alignas(Quad) std::array<double, quad_width> terms{};
#pragma omp simd
  for (Index lane = 0; lane < quad_width; ++lane) {
    terms[lane] = term(first + lane);
  }
  Quad values;
  std::memcpy(&values, terms.data(), sizeof(values));
  sums += values;
}

/// The sum of term(entry) over so many entries.
template <class Term>
inline double sum_of(Index size, const Term term) {
  Quad low{};
  Quad high{};
  Index entry = 0;
  for (; entry + strip_width <= size; entry += strip_width) {
    add_terms(term, entry, low);
    add_terms(term, entry + quad_width, high);
  }
  low += high;
  if (entry + quad_width <= size) {
    add_terms(term, entry, low);
    entry += quad_width;
  }
  double sum = (low[0] + low[2]) + (low[1] + low[3]);
  for (; entry < size; ++entry) {
    sum += term(entry);
  }
  return sum;
}

/// sums[column] = the sum over rows of term(row, column). Strips may overlap, so a term may be
/// evaluated twice.
template <class Term>
inline void sum_rows(Index rows, Index columns, double* sums, const Term term) {
  if (columns < quad_width) {
    for (Index column = 0; column < columns; ++column) {
      sums[column] = sum_of(rows, [&](Index row) { return term(row, column); });
    }
    return;
  }
  for (Index next = 0; next < columns; next += strip_width) {
    const Index first = next + quad_width <= columns ? next : columns - quad_width;
    const Index second = next + strip_width <= columns ? next + quad_width : columns - quad_width;
    Quad low{};
    Quad high{};
    for (Index row = 0; row < rows; ++row) {
      const auto in_row = [&](Index column) { return term(row, column); };
      add_terms(in_row, first, low);
      if (second != first) {
        add_terms(in_row, second, high);
      }
    }
    std::memcpy(sums + second, &high, sizeof(high));
    std::memcpy(sums + first, &low, sizeof(low));  // Last, as `high` is 0 if the two coincide.
  }
}

}  // namespace nuboltz
