#pragma once

#include <nuboltz/collision/cell_problem.hpp>
#include <nuboltz/momentum/angular_basis.hpp>

namespace nuboltz {

/// A cell's implicit step as an equation for the angular moments y of f, [mode][group]
/// (Offermans et al., "Dimensionality reduction").
///
/// The collision term is b(y) + a(y) f, so the moments alone give f(y) = (w z + path b)/D with
/// D = w - path a. What is left to solve is y = moments of f(y).
///
/// The unknowns are y over the cell's typical f, and each equation is scaled so that its residual
/// estimates the error of its unknown. One tolerance thus serves any stiffness and occupation.
class ReducedSystem {
 public:
  ReducedSystem(const AngularBasis& basis, BinShape shape);

  [[nodiscard]] Index size() const { return basis_.size() * shape_.groups; }

  /// What the problem points to must stay unchanged until the solve is over.
  void set_problem(const CellProblem& problem);

  /// The moments of the initial f.
  void guess(double* unknowns) const;

  /// Finds f(y) and the residual. Returns false if some D is not positive, as it is for the
  /// moments of any f between 0 and 1.
  bool evaluate(const double* unknowns, double* residual);

  /// f(y) of the last evaluation.
  [[nodiscard]] const std::vector<double>& f() const { return f_; }

  /// Sets df/d(c t) at the initial f, for a path that is the lapse alone.
  void explicit_rate(double* rate);

 private:
  friend class ReducedJacobian;

  void synthesise_terms();

  const AngularBasis& basis_;
  BinShape shape_;
  CellProblem problem_{};
  double typical_f_ = 1;

  // Per mode and group.
  std::vector<double> initial_moments_;
  std::vector<double> damping_;  ///< By elastic scattering.
  std::vector<double> row_scale_;
  std::vector<double> moments_;
  std::vector<double> gain_moments_;
  std::vector<double> blocking_moments_;

  // Per bin. Elastic scattering is left out of `loss_`, and is only a damping in `gain_`.
  std::vector<double> smooth_;   ///< The f that has the moments y and no others.
  std::vector<double> gain_;     ///< b
  std::vector<double> loss_;     ///< -a
  std::vector<double> inverse_;  ///< 1/D
  std::vector<double> rough_;    ///< f(y) - smooth
  std::vector<double> f_;
};

/// Adds A y to `blocking` and B y to `gain`, one Kronecker factor at a time. All are [mode][group].
inline void apply_couplings(const CellRates& rates, const AngularBasis& basis,
                            const double* moments, double* gain, double* blocking) {
  for (const Coupling& coupling : rates.couplings) {
    const Index groups = coupling.groups;
    for (Index mode = 0; mode < basis.size() && basis.degree(mode) < coupling.degrees(); ++mode) {
      const Index first = mode * rates.groups() + coupling.first_group;
      for (Index column = 0; column < groups; ++column) {
        const Index entry = (basis.degree(mode) * groups + column) * groups;
        const double* gains = &coupling.gain[entry];
        const double* blockings = &coupling.blocking[entry];
        const double moment = moments[first + column];
#pragma omp simd
        for (Index row = 0; row < groups; ++row) {
          gain[first + row] += gains[row] * moment;
          blocking[first + row] += blockings[row] * moment;
        }
      }
    }
  }
}

}  // namespace nuboltz
