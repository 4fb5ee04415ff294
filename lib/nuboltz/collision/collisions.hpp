#pragma once

#include <functional>
#include <nuboltz/collision/responding_matter.hpp>
#include <nuboltz/mesh/phase_space.hpp>
#include <nuboltz/spacetime/frame.hpp>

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

/// The right-hand side of the Boltzmann equation on a rank's cells. Steps are light paths, c dt.
/// All calls but solve() and problem_of() are collective.
class Collisions {
 public:
  /// What to say about an own cell's matter if its solve fails.
  using StateDescriber = std::function<std::string(Index cell)>;

  /// Keeps references to the frames and rates, which are per own cell and may change between calls.
  Collisions(const PhaseSpace& space, const std::vector<Frame>& frames,
             const std::vector<CellRates>& rates, AngularModel model, const CollisionMethod& method,
             StateDescriber describe_state);

  /// A stage is a backward Euler step of every cell; with `matter`, that is implicit too. Cells
  /// without any rate may be left out, unless wants_every_cell().
  void begin_stage(double step, RespondingMatter* matter);
  void finish_stage();
  [[nodiscard]] bool wants_every_cell() const { return solver_->always_iterates(); }

  /// Calls `cells`, whose calls of solve() then share one SNESSolve; see CellSolver::serve().
  void serve(const std::function<void()>& cells) { solver_->serve(cells); }

  /// Solves one cell of the stage, whose arrays these are. The guess, such as the last stage, may
  /// be `f` itself. It does not communicate, and throws Error, naming the cell, if it fails.
  void solve(Index cell, const double* initial, const double* guess, double* f);

  /// Sets df/d(c t).
  void rate(const double* f, double* rate);

  /// `f` is the cell's. The result holds until the next call.
  CellProblem problem_of(Index cell, double step, const double* f);

  [[nodiscard]] const AngularModel& model() const { return model_; }
  [[nodiscard]] std::string description() const;
  [[nodiscard]] CollisionCounts counts() const;

  [[nodiscard]] CollisionCounts& own_counts() { return counts_; }

 private:
  /// The cell of a stage that took the most iterations, or else kept the largest residual.
  struct Worst {
    Index cell = -1;
    CellReport report;
  };

  [[nodiscard]] Index stiffest_cell() const;
  void take_report(Index cell, const CellProblem& problem, const CellReport& report);
  void print_worst() const;

  const PhaseSpace& space_;
  const std::vector<Frame>& frames_;
  const std::vector<CellRates>& rates_;
  AngularModel model_;
  CollisionMethod method_;
  StateDescriber describe_state_;
  bool is_monitored_;
  std::unique_ptr<CellSolver> solver_;
  std::unique_ptr<CellSolver> probe_;  ///< On rank 0: solves the one cell that PETSc reports on.
  AlignedValues inertia_;
  Vector3 inertia_velocity_{};  ///< The velocity for which the inertia was computed.
  CollisionCounts counts_;

  // The stage in progress.
  double step_ = 0;
  RespondingMatter* matter_ = nullptr;
  Index probed_ = -1;
  Worst worst_;
  double earlier_fallbacks_ = 0;
};

}  // namespace nuboltz
