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
/// All calls but problem_of() are collective.
class Collisions {
 public:
  /// What to say about an own cell's matter if its solve fails.
  using StateDescriber = std::function<std::string(Index cell)>;

  /// Keeps references to the frames and rates, which are per own cell and may change between calls.
  Collisions(const PhaseSpace& space, const std::vector<Frame>& frames,
             const std::vector<CellRates>& rates, AngularModel model, const CollisionMethod& method,
             StateDescriber describe_state);

  /// Takes a backward Euler step from `initial`. On entry `f` is a guess, such as the last stage.
  /// Throws Error, naming the cell, if a solve fails. With `matter`, that is implicit too.
  void solve(double step, const double* initial, double* f, RespondingMatter* matter = nullptr);

  /// Sets df/d(c t).
  void rate(const double* f, double* rate);

  /// `f` is that of all own cells. The result holds until the next call.
  CellProblem problem_of(Index cell, double step, const double* f);

  [[nodiscard]] const AngularModel& model() const { return model_; }
  [[nodiscard]] std::string description() const;
  [[nodiscard]] CollisionCounts counts() const;

 private:
  /// The cell of a stage that took the most iterations, or else kept the largest residual.
  struct Worst {
    Index cell = -1;
    CellReport report;
  };

  [[nodiscard]] Index stiffest_cell() const;
  void take_report(Index cell, const CellProblem& problem, const CellReport& report, Worst& worst);
  void print_worst(const Worst& worst, double fallbacks) const;

  const PhaseSpace& space_;
  const std::vector<Frame>& frames_;
  const std::vector<CellRates>& rates_;
  AngularModel model_;
  CollisionMethod method_;
  StateDescriber describe_state_;
  bool has_options_;
  bool is_monitored_;
  std::unique_ptr<CellSolver> solver_;
  std::unique_ptr<CellSolver> probe_;  ///< On rank 0: solves the one cell that PETSc reports on.
  std::vector<double> inertia_;
  CollisionCounts counts_;
};

}  // namespace nuboltz
