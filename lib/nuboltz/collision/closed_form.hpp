#pragma once

#include <nuboltz/collision/cell_problem.hpp>
#include <nuboltz/momentum/angular_basis.hpp>

namespace nuboltz {

/// Solves a cell with only emission, absorption and isotropic elastic scattering.
class ClosedForm {
 public:
  ClosedForm(const AngularBasis& basis, BinShape shape);

  static bool applies_to(const CellRates& rates) {
    return rates.couplings.empty() && rates.elastic_degrees() == 1;
  }

  /// The result may overwrite the initial values.
  void solve(const CellProblem& problem, double* f);

 private:
  BinShape shape_;
  const double* shares_;
  std::vector<double> inverse_;  ///< Per bin: 1/(inertia + path * opacity).
  std::vector<double> kept_;     ///< Per group: the share of an isotropic f that is not scattered.
  std::vector<double> source_;   ///< Per group.
};

}  // namespace nuboltz
