#pragma once

#include <nuboltz/collision/cell_solver.hpp>
#include <nuboltz/collision/matter_equation.hpp>

namespace nuboltz {

/// Takes one cell's collision step with temperature and Ye as two more unknowns.
///
/// CellSolver eliminates the moments, and Newton's method solves the two equations that are left,
/// with Broyden's update for what their model lacks. If that fails, both unknowns are bracketed.
class MatterSolver {
 public:
  /// The tolerance is that of ln T and ln Ye, where they act in full on f or on the matter.
  MatterSolver(const MomentumGrid& momentum, const Eos& eos, double tolerance)
      : equation_(momentum, eos), tolerance_(tolerance) {}

  struct Outcome {
    CellReport report;
    MatterPair taken;  ///< The energy and leptons that the radiation took.
  };

  /// The problem's rates are `rates`, and its guess is `f`. Their equilibrium and the matter's
  /// guess end at the solution. `defect` is what the radiation takes beyond the model, per path: a
  /// guess on entry, and the result's afterwards.
  Outcome solve(CellSolver& solver, const CellProblem& problem, CellRates& rates,
                CellMatter& matter, MatterPair& defect, double* f);

 private:
  /// A step of Newton's method, within the EOS.
  [[nodiscard]] MatterPair step_from(const MatterPair& unknowns, const MatterPair& residual,
                                     const MatterSlopes& slopes) const;

  /// Solves for f at these unknowns, and returns the residual.
  MatterPair try_at(const MatterPair& unknowns);

  bool iterate(MatterPair& unknowns, std::array<MatterSlopes, 2> slopes);
  void bracket(MatterPair& unknowns);

  MatterEquation equation_;
  double tolerance_;

  // Of the solve in progress.
  CellSolver* solver_ = nullptr;
  const CellProblem* problem_ = nullptr;
  double* f_ = nullptr;
  Outcome outcome_{};
  MatterPair defect_{};
};

}  // namespace nuboltz
