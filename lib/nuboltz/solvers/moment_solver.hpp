#pragma once

#include <nuboltz/solvers/equation_solver.hpp>

namespace nuboltz {

/// Two moments with a closure, or M1: its unknowns are the conserved moments of closure.hpp.
class MomentSolver final : public EquationSolver {
 public:
  MomentSolver(const PhaseSpace& space, Environment& environment, const Settings& settings);

  /// The moments in the fluid's frame stay as they are.
  void take_background() override;
  [[nodiscard]] std::span<const double> field() const override;
  void archive(RunArchive& archive, Index steps) override;
  [[nodiscard]] SolverDescription description() override;
  [[nodiscard]] std::string closing_text() override;
  void summarise(Json& summary) override;

 private:
  bool take_setup(const Setup& setup, double* conserved) override;
  void take_f(std::span<const double> f, double* conserved) override;

  /// Each group with a held bin is held whole, as if its other bins were empty.
  void hold_groups(const MomentumGrid& bins, std::vector<HeldBin> held);
  /// Sets a cell's conserved moments from its f on these bins, and returns the unmatched groups.
  Index project_cell(const MomentumGrid& bins, Index cell, const double* f, double* conserved);
  [[nodiscard]] Violations all_violations();

  std::string closure_name_;
};

}  // namespace nuboltz
