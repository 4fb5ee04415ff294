#pragma once

#include <nuboltz/collision/cell_equation.hpp>
#include <nuboltz/support/aligned.hpp>

namespace nuboltz {

/// The closed form of a cell's step with absorption and isotropic scattering alone,
///   w (f - z) = h [emission - (absorption + s) f + s mean(f)],
/// in the symbols of CellEquation. It is what
/// LinearStep does for one mode, in two passes over the bins and with nothing to set up.
class IsotropicStep {
 public:
  IsotropicStep(const AngularBasis& basis, BinShape shape);

  /// `f` may be the problem's initial one.
  void solve(const CellProblem& problem, double* f);

 private:
  void solve_at_rest(const CellProblem& problem, double* f);
  /// At rest. The rates are times the path.
  void solve_one_group(const double* initial, double absorption, double scattering, double emission,
                       double* f) const;
  void solve_moving(const CellProblem& problem, double* f);

  const double* shares_;  ///< Each direction's share of the solid angle.
  BinShape shape_;

  // The rates of each group, times the path.
  AlignedValues absorption_;
  AlignedValues scattering_;
  AlignedValues source_;

  std::array<AlignedValues, 2> sums_;  ///< Sums over directions, for each group.
  AlignedValues inverse_;              ///< 1/(w + h (absorption + scattering)) of each bin.
};

}  // namespace nuboltz
