#pragma once

#include <nuboltz/collision/cell_system.hpp>

namespace nuboltz {

/// A cell's step as an equation for the angular moments y (Offermans et al., eqs. 176 to
/// 180). The moments give f(y) bin by bin, and what is left to solve is y = moments of f(y).
///
/// Its Jacobian is the Woodbury reduction of the full one, and is never stored. For modes j, k and
/// a group it takes a change of the moments to
///   sum_k own_jk dy_k - gaining_jk dG_k + losing_jk dL_k,
/// where dG and dL are the changes of the kernels' rates.
class ReducedSystem : public CellSystem {
 public:
  explicit ReducedSystem(CellEquation& equation);

  void guess(double* unknowns) const override;
  bool evaluate(const double* unknowns, double* residual) override;
  void pull_back(double* unknowns) const override;
  void linearise() override;
  void multiply(const double* vector, double* product) override;
  void diagonal(double* entries) override;
  void assemble(const Block& block, double* entries) const override;

 private:
  [[nodiscard]] Index pair(Index row_mode, Index column_mode) const {
    return (row_mode * rows_ + column_mode) * equation_.shape.groups;
  }
  Index divide_bins();
  void find_blocks();
  void integrate_pairs();
  void add_kernel(const Kernel& kernel, const Block& block, double* entries) const;

  std::vector<double> pair_weights_;
  KernelTerms changes_;

  // Per bin, with D = w + h (removal + s).
  std::vector<double> inverse_;  ///< 1/D
  std::vector<double> rough_;    ///< f(y) - smooth
  std::vector<double> integrand_;

  // [mode][group]
  std::vector<double> rough_moments_;
  std::vector<double> row_scale_;

  // [row mode][column mode][group]
  std::vector<double> own_;
  std::vector<double> gaining_;
  std::vector<double> losing_;
};

}  // namespace nuboltz
