#pragma once

#include <nuboltz/support/strips.hpp>

namespace nuboltz {

/// How the f of one spatial cell lies in memory: bin = direction * groups + group, where
/// group = species * energy_bins + energy_bin.
struct BinShape {
  Index directions;
  Index groups;

  [[nodiscard]] Index size() const { return directions * groups; }
};

/// Calls body(direction, group, bin) for every bin, vectorised along contiguous bins: the groups,
/// or the directions if there is one group. The calls must not depend on each other.
template <class Body>
inline void for_each_bin(const BinShape shape, const Body body) {
  if (shape.groups == 1) {
#pragma omp simd
    for (Index direction = 0; direction < shape.directions; ++direction) {
      body(direction, 0, direction);
    }
    return;
  }
  for (Index direction = 0; direction < shape.directions; ++direction) {
#pragma omp simd
    for (Index group = 0; group < shape.groups; ++group) {
      body(direction, group, direction * shape.groups + group);
    }
  }
}

/// sums[group] = the sum over directions of term(direction, group, bin), which may be evaluated
/// twice.
template <class Term>
inline void sum_over_directions(const BinShape shape, double* sums, const Term term) {
  if (shape.groups == 1) {
    *sums =
        sum_of(shape.directions, [=](Index direction) { return term(direction, 0, direction); });
    return;
  }
  sum_rows(shape.directions, shape.groups, sums, [=](Index direction, Index group) {
    return term(direction, group, direction * shape.groups + group);
  });
}

}  // namespace nuboltz
