#pragma once

#include <nuboltz/collision/responding_matter.hpp>

namespace nuboltz {

/// Counts over all cells and stages; see CellReport.
struct CollisionCounts {
  double solves = 0;  ///< The closed form is not counted.
  double iterations = 0;
  double linear_iterations = 0;
  double fallbacks = 0;
  double blended = 0;
  double slowed = 0;
  double matter_solves = 0;
  double matter_iterations = 0;
  double bracketed = 0;

  void add(const CellReport& report);
};

/// Solves one cell after another. It owns the solvers with all their scratch, and keeps its own
/// counts.
class CollisionWorker {
 public:
  /// The cell of a stage that took the most iterations, or else kept the largest residual.
  struct Worst {
    Index cell = -1;
    CellReport report;
  };

  /// With `has_probe`, it has a second solver, whose PETSc monitors and viewers print.
  CollisionWorker(const AngularModel& model, const MomentumGrid& momentum,
                  const CollisionMethod& method, bool has_probe);

  /// `f` is the cell's. The result holds until the next call.
  CellProblem problem_of(const Frame& frame, const CellRates& rates, double step, const double* f);

  /// Takes a cell's step, with its matter unless that is null, and counts it.
  CellReport solve(Index cell, const CellProblem& problem, RespondingMatter* matter, bool is_probed,
                   double* f);

  [[nodiscard]] CellSolver& solver() { return solver_; }
  [[nodiscard]] bool has_probe() const { return probe_.has_value(); }
  [[nodiscard]] CollisionCounts& counts() { return counts_; }
  [[nodiscard]] Worst& worst() { return worst_; }

 private:
  const MomentumGrid& momentum_;
  CellSolver solver_;
  std::optional<CellSolver> probe_;
  std::optional<MatterSolver> matter_solver_;
  AlignedValues inertia_;
  Vector3 inertia_velocity_{};  ///< The velocity for which the inertia was computed.
  CollisionCounts counts_;
  Worst worst_;
};

}  // namespace nuboltz
