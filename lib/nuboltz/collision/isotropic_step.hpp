#pragma once

#include <nuboltz/collision/cell_equation.hpp>
#include <nuboltz/support/aligned.hpp>

namespace nuboltz {

/// The closed form of a cell's step with absorption and isotropic scattering alone. It is what
/// LinearStep does for one mode, in two passes over the bins and with nothing to set up.
class IsotropicStep {
 public:
  IsotropicStep(const AngularBasis& basis, BinShape shape);

  /// `f` may be the problem's initial one.
  void solve(const CellProblem& problem, double* f);

 private:
  void solve_at_rest(const CellProblem& problem, double* f);
  void solve_moving(const CellProblem& problem, double* f);

  const double* shares_;  ///< Per direction, of the sphere.
  BinShape shape_;

  // Per group, and times the path.
  AlignedValues absorption_;
  AlignedValues scattering_;
  AlignedValues source_;

  std::array<AlignedValues, 2> sums_;  ///< Per group.
  AlignedValues inverse_;              ///< Per bin.
};

}  // namespace nuboltz
