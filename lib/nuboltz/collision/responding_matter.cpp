#include <nuboltz/collision/responding_matter.hpp>

namespace nuboltz {

void RespondingMatter::begin_step(const Matter& matter, const std::vector<Frame>& frames) {
  const std::vector<EosPoint> points = points_of(matter);
  for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
    const EosPoint& point = points[cell];
    const Vector3& velocity = frames[cell].velocity;
    cells_[cell] = {point.density,
                    1 / std::sqrt(1 - dot(velocity, velocity)),
                    MatterEquation::amounts_at(eos_, point),
                    {std::log(point.temperature), point.electron_fraction}};
  }
  stage_ = -1;
}

CellReport RespondingMatter::solve(Index cell, MatterSolver& matter_solver, CellSolver& solver,
                                   const CellProblem& problem, double* f) {
  CellMatter& matter = cells_[cell];
  const auto [report, taken] =
      matter_solver.solve(solver, problem, rates_[cell], matter, defects_[cell].at(stage_), f);
  matter.amounts = {matter.amounts[0] - weight_ * taken[0], matter.amounts[1] - weight_ * taken[1]};
  return report;
}

}  // namespace nuboltz
