#pragma once

#include <nuboltz/collision/cell_problem.hpp>
#include <nuboltz/momentum/momentum_grid.hpp>
#include <nuboltz/support/aligned.hpp>

namespace nuboltz {

/// The closed form of a cell's step with absorption and isotropic scattering alone,
///   w (f - z) = h [emission - (absorption + s) f + s mean(f)],
/// in the symbols of CellEquation. It is what LinearStep does for one mode, in two passes over the
/// bins and with nothing to set up.
class IsotropicStep {
 public:
  explicit IsotropicStep(const MomentumGrid& momentum);

  /// `f` may be the problem's initial one.
  void solve(const CellProblem& problem, double* f);

  /// The same, with CellRates::set_isotropic() in place of the problem's rates. It returns the sums
  /// [b][group] over directions of weights[b][direction] times the change of f.
  const double* solve(const CellProblem& problem, const double* rates, const double* weights,
                      double* f);

 private:
  void solve_at_rest(const CellProblem& problem, const double* rates, const double* weights,
                     double* f);
  void solve_moving(const CellProblem& problem, const double* rates, const double* weights,
                    double* f);

  const DirectionGrid& directions_;
  BinShape shape_;
  AlignedValues shares_;  ///< Each direction's share of the solid angle.

  // Per group: three rows of rates, two of factors, and four of sums over directions.
  AlignedValues rates_, factors_, sums_;
  AlignedValues inverse_;  ///< 1/(w + h (absorption + scattering)) of each bin.
};

}  // namespace nuboltz
