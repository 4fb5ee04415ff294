#pragma once

#include <nuboltz/collision/isotropic_step.hpp>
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
  void add(const CollisionCounts& other);
};

/// Solves one cell after another. It owns the solvers with all their scratch, and keeps its own
/// counts.
class alignas(cache_line) CollisionWorker {
 public:
  /// The cell of a stage that took the most iterations, or else kept the largest residual.
  struct Worst {
    Index cell = -1;
    CellReport report;

    /// Becomes the other, if that is worse.
    void keep(const Worst& other);
  };

  CollisionWorker(const AngularModel& model, const MomentumGrid& momentum,
                  const CollisionMethod& method);

  /// `f` is the cell's. The result holds until the next call.
  CellProblem problem_of(const Frame& frame, const CellRates& rates, double step, const double* f) {
    const bool is_at_rest = frame.velocity == Vector3{};
    if (frame.velocity != inertia_velocity_ || (!is_at_rest && momentum_.directions.is_radial())) {
      set_inertia(frame);
    }
    return {&rates, inertia_.data(), frame.lapse * step, f, nullptr, is_at_rest};
  }

  /// Takes a cell's step, with its matter unless that is null, and counts it. A probe takes the
  /// place of its own solver.
  CellReport solve(Index cell, const CellProblem& problem, RespondingMatter* matter,
                   CellSolver* probe, double* f);

  [[nodiscard]] CellSolver& solver() { return solver_; }
  [[nodiscard]] const CellSolver& solver() const { return solver_; }
  [[nodiscard]] IsotropicStep& isotropic_step() { return isotropic_step_; }
  [[nodiscard]] CollisionCounts& counts() { return counts_; }
  [[nodiscard]] Worst& worst() { return worst_; }

 private:
  void set_inertia(const Frame& frame);

  const MomentumGrid& momentum_;
  CellSolver solver_;
  IsotropicStep isotropic_step_;
  std::optional<MatterSolver> matter_solver_;
  AlignedValues inertia_;
  Vector3 inertia_velocity_{};  ///< The velocity for which the inertia was computed.
  CollisionCounts counts_;
  Worst worst_;
};

}  // namespace nuboltz
