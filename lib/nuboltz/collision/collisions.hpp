#pragma once

#include <deque>
#include <functional>
#include <nuboltz/collision/collision_worker.hpp>
#include <nuboltz/collision/moment_nodes.hpp>
#include <nuboltz/mesh/phase_space.hpp>
#include <nuboltz/spacetime/frame.hpp>

namespace nuboltz {

/// The right-hand side of the Boltzmann equation on a rank's cells. Steps are light paths, c dt.
/// The calls that name a thread may be made by that one. Those that name no cell are collective.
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
  [[nodiscard]] bool wants_every_cell() const { return wants_every_cell_; }

  /// Calls `cells`, whose calls of solve() then share one SNESSolve; see CellSolver::serve().
  /// It is for the main thread; the others take the same steps outside PETSc.
  void serve(const std::function<void()>& cells) { workers_[0].solver().serve(cells); }

  /// Solves one cell of the stage, whose arrays these are. The guess, such as the last stage, may
  /// be `f` itself. It does not communicate, and throws Error, naming the cell, if it fails.
  void solve(Index thread, Index cell, const double* initial, const double* guess, double* f);

  /// Whether solve_isotropic() gives the f of solve() in this stage, for cells without kernels.
  [[nodiscard]] bool has_closed_form() const { return has_closed_form_; }

  /// See IsotropicStep::solve().
  const double* solve_isotropic(Index thread, Index cell, const double* rates,
                                const double* weights, const double* initial, double* f) {
    CollisionWorker& worker = workers_[thread];
    return worker.isotropic_step().solve(
        worker.problem_of(frames_[cell], rates_[cell], step_, initial), rates, weights, f);
  }

  /// Sets df/d(c t) in one cell, whose arrays these are. It does not communicate.
  void rate(Index cell, const double* f, double* rate) { rate_by(rates_[cell], cell, f, rate); }

  /// The same with other rates, such as those of one process.
  void rate_by(const CellRates& rates, Index cell, const double* f, double* rate);

  /// `f` is the cell's. The result holds until the next call.
  CellProblem problem_of(Index cell, double step, const double* f) {
    return workers_[0].problem_of(frames_[cell], rates_[cell], step, f);
  }

  [[nodiscard]] const AngularModel& model() const { return model_; }
  [[nodiscard]] std::string description() const;
  [[nodiscard]] CollisionCounts counts() const;

  /// CellProblem::trend of each own cell; empty unless keep_trends() has been called.
  [[nodiscard]] std::vector<double>& trends() { return trends_; }
  void keep_trends() { trends_.assign(rates_.size() * trend_size(), 0); }

  [[nodiscard]] CollisionCounts& own_counts() { return counts_; }

 private:
  [[nodiscard]] Index trend_size() const {
    return model_.basis().size() * space_.momentum.groups();
  }
  [[nodiscard]] Index stiffest_cell() const;
  void print_worst(const CollisionWorker::Worst& worst, double fallbacks) const;

  const PhaseSpace& space_;
  const std::vector<Frame>& frames_;
  const std::vector<CellRates>& rates_;
  MomentumGrid solved_;  ///< The bins that the solvers see: the space's own, or the moments' nodes.
  AngularModel model_;
  CollisionMethod method_;
  StateDescriber describe_state_;
  bool is_monitored_;
  std::deque<CollisionWorker> workers_;  ///< One for each thread.
  std::deque<MomentNodes> nodes_;        ///< The same, if the space holds moments.
  std::optional<CellSolver> probe_;      ///< A solver whose PETSc monitors and viewers print.
  bool wants_every_cell_ = false;
  CollisionCounts counts_;
  std::vector<double> trends_;

  // The stage in progress.
  double step_ = 0;
  RespondingMatter* matter_ = nullptr;
  Index probed_ = -1;
  bool has_closed_form_ = false;
};

}  // namespace nuboltz
