#pragma once

#include <nuboltz/collision/cell_equation.hpp>

namespace nuboltz {

/// A forward Euler step of the kernels that a mode leaves out of the implicit solve.
///
/// It would be unstable where a bin's rate times the step passes 1/2. There the exchange between
/// that bin and each other one is slowed, in both directions alike. So particles are conserved and
/// the equilibrium is kept at any step, but it is approached more slowly than it should be.
class ExplicitKernels {
 public:
  ExplicitKernels(const AngularModel& model, BinShape shape);

  /// Returns the f after the step, which is the problem's own if no kernel is left out.
  const double* apply(const CellProblem& problem, CollisionMode mode, Anisotropy anisotropy);

  /// Whether the last step was slowed.
  [[nodiscard]] bool was_slowed() const { return was_slowed_; }

 private:
  void slow_if_unstable(const CellProblem& problem, const KernelDegrees& highest);
  void advance(const CellProblem& problem);

  const AngularModel& model_;
  BinShape shape_;
  KernelTerms terms_;
  std::vector<double> moments_;
  std::vector<double> pace_;  ///< The share of each group's rates that is stable.
  std::vector<Kernel> slowed_;
  std::vector<double> loss_;
  std::vector<double> f_;
  bool was_slowed_ = false;
};

}  // namespace nuboltz
