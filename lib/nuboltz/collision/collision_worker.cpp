#include <bit>
#include <nuboltz/collision/collision_worker.hpp>
#include <nuboltz/spacetime/tetrad.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {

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

void CollisionCounts::add(const CollisionCounts& other) {
  using Row = std::array<double, sizeof(CollisionCounts) / sizeof(double)>;
  auto sums = std::bit_cast<Row>(*this);
  std::ranges::transform(sums, std::bit_cast<Row>(other), sums.begin(), std::plus());
  *this = std::bit_cast<CollisionCounts>(sums);
}

void CollisionWorker::Worst::keep(const Worst& other) {
  const auto effort = [](const Worst& worst) {
    return std::tuple(worst.cell >= 0, worst.report.solve.iterations, worst.report.solve.residual,
                      -worst.cell);
  };
  if (effort(other) > effort(*this)) {
    *this = other;
  }
}

CollisionWorker::CollisionWorker(const AngularModel& model, const MomentumGrid& momentum,
                                 const CollisionMethod& method)
    : momentum_(momentum),
      solver_(model, momentum, method, true),
      isotropic_step_(momentum),
      inertia_(momentum.directions.size(), 1.0) {}

NUBOLTZ_VECTORISED void CollisionWorker::set_inertia(const Frame& frame) {
  const DirectionGrid& grid = momentum_.directions;
  inertia_velocity_ = frame.velocity;
  expand(boost_to_bins(frame)[0], grid.components(), grid.size(), inertia_.data());
}

CellReport CollisionWorker::solve(Index cell, const CellProblem& problem, RespondingMatter* matter,
                                  CellSolver* probe, double* f) {
  CellSolver& solver = probe != nullptr ? *probe : solver_;
  if (matter != nullptr && !matter_solver_) {
    matter_solver_.emplace(momentum_, matter->eos(), matter->tolerance());
  }
  const CellReport report = matter != nullptr
                                ? matter->solve(cell, *matter_solver_, solver, problem, f)
                                : solver.solve(problem, f);
  if (report.is_iterative || matter != nullptr || report.was_blended || report.was_slowed) {
    counts_.add(report);
  }
  worst_.keep({cell, report});
  return report;
}

}  // namespace nuboltz
