#include <nuboltz/collision/collision_worker.hpp>
#include <nuboltz/spacetime/tetrad.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {
namespace {

std::pair<Index, double> effort(const CellReport& report) {
  return {report.solve.iterations, report.solve.residual};
}

NUBOLTZ_VECTORISED void set_inertia(const DirectionGrid& grid, const Vector3& velocity,
                                    double* inertia) {
  expand(fluid_boost(velocity)[0], grid.components(), grid.size(), inertia);
}

}  // namespace

void CollisionCounts::add(const CellReport& report) {
  solves += report.is_iterative ? 1 : 0;
  iterations += static_cast<double>(report.solve.iterations);
  linear_iterations += static_cast<double>(report.solve.linear_iterations);
  fallbacks += report.fell_back ? 1 : 0;
  blended += report.was_blended ? 1 : 0;
  slowed += report.was_slowed ? 1 : 0;
  matter_solves += report.matter_iterations > 0 ? 1 : 0;
  matter_iterations += static_cast<double>(report.matter_iterations);
  bracketed += report.was_bracketed ? 1 : 0;
}

CollisionWorker::CollisionWorker(const AngularModel& model, const MomentumGrid& momentum,
                                 const CollisionMethod& method, bool has_probe)
    : momentum_(momentum),
      solver_(model, momentum, method, true),
      inertia_(momentum.directions.size(), 1.0) {
  if (has_probe) {
    probe_.emplace(model, momentum, method, false);
  }
}

CellProblem CollisionWorker::problem_of(const Frame& frame, const CellRates& rates, double step,
                                        const double* f) {
  if (frame.velocity != inertia_velocity_) {
    inertia_velocity_ = frame.velocity;
    set_inertia(momentum_.directions, frame.velocity, inertia_.data());
  }
  return {&rates, inertia_.data(), frame.lapse * step, f, nullptr, frame.velocity == Vector3{}};
}

CellReport CollisionWorker::solve(Index cell, const CellProblem& problem, RespondingMatter* matter,
                                  bool is_probed, double* f) {
  CellSolver& solver = is_probed ? *probe_ : solver_;
  if (matter != nullptr && !matter_solver_) {
    matter_solver_.emplace(momentum_, matter->eos(), matter->tolerance());
  }
  const CellReport report = matter != nullptr
                                ? matter->solve(cell, *matter_solver_, solver, problem, f)
                                : solver.solve(problem, f);
  if (report.is_iterative || matter != nullptr || report.was_blended || report.was_slowed) {
    counts_.add(report);
  }
  if (worst_.cell < 0 || effort(report) > effort(worst_.report)) {
    worst_ = {cell, report};
  }
  return report;
}

}  // namespace nuboltz
