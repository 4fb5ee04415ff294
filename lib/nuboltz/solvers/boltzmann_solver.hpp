#pragma once

#include <nuboltz/solvers/equation_solver.hpp>

namespace nuboltz {

/// Discrete ordinates: its unknowns are the f of the direction bins.
class BoltzmannSolver final : public EquationSolver {
 public:
  using EquationSolver::EquationSolver;

  [[nodiscard]] std::span<const double> field() const override { return unknowns(); }
  [[nodiscard]] SolverDescription description() override;
  [[nodiscard]] std::vector<std::string> choice_warnings(double path) override;
  [[nodiscard]] std::string closing_text() override;

 private:
  bool take_setup(const Setup& setup, double* f) override;
  void take_f(std::span<const double> f, double* unknowns) override {
    std::ranges::copy(f, unknowns);
  }
};

}  // namespace nuboltz
