#pragma once

#include <cmath>
#include <cstring>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/types.hpp>

// Vectors of numbers by name, for loops whose sums or factors must stay in registers while they
// pass over the directions. Their bodies are generic, and serve for Lanes and for one double.

namespace nuboltz {

#ifdef __x86_64__
inline constexpr Index lane_count = 4;
#else
inline constexpr Index lane_count = 2;
#endif

using Lanes = double __attribute__((vector_size(lane_count * sizeof(double))));

inline double lane_sum(double value) { return value; }
inline double lane_sum(Lanes values) {
  return lane_count == 2
             ? values[0] + values[1]
             : (values[0] + values[lane_count / 2]) + (values[1] + values[lane_count - 1]);
}

inline double lane_largest(double value) { return value; }
inline double lane_largest(Lanes values) {
  return larger(larger(values[0], values[1]),
                larger(values[lane_count / 2], values[lane_count - 1]));
}

inline double square_root(double value) { return std::sqrt(value); }
inline Lanes square_root(Lanes values) {
  Lanes roots{};
#pragma GCC unroll 4
  for (Index lane = 0; lane < lane_count; ++lane) {
    roots[lane] = std::sqrt(values[lane]);
  }
  return roots;
}

/// A place in arrays, and the entries from there on that one Value holds.
template <class Value>
struct Strip {
  Index first;

  [[nodiscard]] Value of(const double* values) const {
    return *reinterpret_cast<const Loose*>(values + first);
  }
  void set(double* values, Value value) const { *reinterpret_cast<Loose*>(values + first) = value; }
  void add(double* values, Value value) const { set(values, of(values) + value); }

 private:
  // A store of this type can change only doubles, so pointers stay in their registers.
  typedef Value Loose __attribute__((aligned(sizeof(double))));  // NOLINT(modernize-use-using)
};

/// Calls body(strip) for strips that cover so many entries once.
template <class Body>
inline void for_each_strip(Index size, const Body& body) {
  Index first = 0;
  for (; first + lane_count <= size; first += lane_count) {
    body(Strip<Lanes>{first});
  }
  for (; first < size; ++first) {
    body(Strip<double>{first});
  }
}

/// The sum of term(strip) over such strips.
template <class Term>
inline double sum_of_strips(Index size, const Term& term) {
  Lanes sums{};
  Index first = 0;
  for (; first + lane_count <= size; first += lane_count) {
    sums += term(Strip<Lanes>{first});
  }
  double sum = lane_sum(sums);
  for (; first < size; ++first) {
    sum += term(Strip<double>{first});
  }
  return sum;
}

inline double total_of(const double* values, Index size) {
  return sum_of_strips(size, [=](const auto strip) { return strip.of(values); });
}

}  // namespace nuboltz
