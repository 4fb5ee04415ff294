#pragma once

#include <nuboltz/collision/matter_solver.hpp>
#include <nuboltz/spacetime/frame.hpp>

namespace nuboltz {

/// Follows the energy and Ye of a rank's cells through the implicit stages of a time step. There
/// are at most two.
class RespondingMatter {
 public:
  /// Keeps references to the EOS and to the rates, which are per own cell.
  RespondingMatter(const Eos& eos, double tolerance, std::vector<CellRates>& rates)
      : eos_(eos),
        rates_(rates),
        tolerance_(tolerance),
        cells_(rates.size()),
        defects_(rates.size()) {}

  /// The matter must lie within the EOS.
  void begin_step(const Matter& matter, const std::vector<Frame>& frames);

  /// The next stage starts with `weight` times the change of f in this one.
  void begin_stage(double weight) {
    weight_ = weight;
    ++stage_;
  }

  /// As CellSolver::solve(), with `f` as the problem's guess.
  CellReport solve(Index cell, MatterSolver& matter_solver, CellSolver& solver,
                   const CellProblem& problem, double* f);

  [[nodiscard]] const Eos& eos() const { return eos_; }
  [[nodiscard]] double tolerance() const { return tolerance_; }

  /// The guesses that one step hands to the next, for each local cell and stage.
  [[nodiscard]] std::vector<std::array<MatterPair, 2>>& defects() { return defects_; }

 private:
  const Eos& eos_;
  std::vector<CellRates>& rates_;
  double tolerance_;
  std::vector<CellMatter> cells_;
  std::vector<std::array<MatterPair, 2>> defects_;
  double weight_ = 0;
  Index stage_ = 0;
};

}  // namespace nuboltz
