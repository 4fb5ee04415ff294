#pragma once

#include <nuboltz/collision/cell_equation.hpp>

namespace nuboltz {

/// Makes a solution conserve to round-off what the kernels conserve: a species' number under
/// scattering, and neutrinos minus antineutrinos under pairs.
///
/// The error of a stiff solve lies almost wholly in these, as the fast rates do not see them. It
/// is removed by a shift of the chemical potential, f += lambda f (1 - f), which keeps the bounds.
class NumberBalance {
 public:
  explicit NumberBalance(const CellEquation& equation);

  void restore(double* f);

 private:
  void sum_groups(const double* f);
  void shift(double* f) const;

  const CellEquation& equation_;

  /// Two rows over the groups, with the resistance w + h absorption as weight: the excess over what
  /// the initial f and the emission account for, and its response to lambda.
  AlignedValues sums_;
  AlignedValues lambda_;
};

}  // namespace nuboltz
