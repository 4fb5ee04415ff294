#pragma once

#include <nuboltz/collision/cell_system.hpp>

namespace nuboltz {

/// A cell's step as an equation for the f of all its bins, with a dense Jacobian for each block
/// that the mode couples: the paper's reference method.
class FullSystem : public CellSystem {
 public:
  /// Throws InputError if the Jacobian does not fit in memory.
  FullSystem(CellEquation& equation, CollisionMode mode);

  void guess(double* unknowns) const override;
  bool evaluate(const double* unknowns, double* residual) override;
  void pull_back(double* unknowns) const override;
  [[nodiscard]] double stiffness() const override;
  void linearise() override;
  void multiply(const double* vector, double* product) override;
  void diagonal(double* entries) override;
  void assemble(const Block& block, double* entries) const override;

 private:
  void add_kernel(const Kernel& kernel, const Block& block, Index direction, Index other_direction,
                  double* entries) const;
  const std::vector<double>& matrices();

  std::vector<double> diagonal_;  ///< w + h (removal + s) of each bin.

  // Per bin, at the point of the Jacobian.
  std::vector<double> linearised_f_;
  std::vector<double> linearised_diagonal_;

  std::vector<double> matrices_;  ///< Block after block; assembled only for products.
  bool is_assembled_ = false;
};

}  // namespace nuboltz
