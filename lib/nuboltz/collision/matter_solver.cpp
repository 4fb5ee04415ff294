#include <nuboltz/collision/matter_solver.hpp>
#include <nuboltz/support/roots.hpp>

namespace nuboltz {
namespace {

MatterPair operator+(const MatterPair& left, const MatterPair& right) {
  return {left[0] + right[0], left[1] + right[1]};
}

MatterPair operator-(const MatterPair& left, const MatterPair& right) {
  return {left[0] - right[0], left[1] - right[1]};
}

MatterPair operator*(double factor, const MatterPair& pair) {
  return {factor * pair[0], factor * pair[1]};
}

MatterSlopes operator+(const MatterSlopes& left, const MatterSlopes& right) {
  return {left[0] + right[0], left[1] + right[1]};
}

/// Of a change of the unknowns, in their logarithms.
double relative_size(const MatterPair& change, const MatterPair& unknowns) {
  return std::hypot(change[0], change[1] / std::max(unknowns[1], 0.01));
}

/// Broyden's update, which is the least in those logarithms.
void learn(const MatterPair& step, const MatterPair& change, const MatterPair& unknowns,
           MatterSlopes& slopes) {
  const MatterPair scaled{step[0], step[1] / std::pow(std::max(unknowns[1], 0.01), 2)};
  const double square = step[0] * scaled[0] + step[1] * scaled[1];
  for (const Index row : {0, 1}) {
    const double miss = change[row] - slopes[row][0] * step[0] - slopes[row][1] * step[1];
    slopes[row] = slopes[row] + (miss / square) * scaled;
  }
}

}  // namespace

MatterPair MatterSolver::step_from(const MatterPair& unknowns, const MatterPair& residual,
                                   const MatterSlopes& slopes) const {
  constexpr double longest = 0.5;
  const double determinant = slopes[0][0] * slopes[1][1] - slopes[0][1] * slopes[1][0];
  MatterPair step{(slopes[0][1] * residual[1] - slopes[1][1] * residual[0]) / determinant,
                  (slopes[1][0] * residual[0] - slopes[0][0] * residual[1]) / determinant};
  if (!(determinant > 0 && std::isfinite(step[0] + step[1]))) {
    step = {-residual[0] / std::abs(slopes[0][0]), -residual[1] / std::abs(slopes[1][1])};
  }
  step = std::min(longest / relative_size(step, unknowns), 1.0) * step;
  for (const Index unknown : {0, 1}) {
    const Range& range = equation_.ranges()[unknown];
    step[unknown] =
        std::clamp(step[unknown], range.lower - unknowns[unknown], range.upper - unknowns[unknown]);
  }
  return step;
}

MatterPair MatterSolver::try_at(const MatterPair& unknowns) {
  const MatterPair held = equation_.move_to(unknowns);
  equation_.move_kernels();
  outcome_.report.add(solver_->solve(*problem_, f_));
  ++outcome_.report.matter_iterations;
  outcome_.taken = equation_.taken(f_);
  defect_ = outcome_.taken - equation_.modelled();
  return held + outcome_.taken;
}

bool MatterSolver::iterate(MatterPair& unknowns, std::array<MatterSlopes, 2> slopes) {
  constexpr Index most_iterations = 25;
  MatterSlopes learned{};
  MatterPair step{};
  for (Index iteration = 0; iteration < most_iterations; ++iteration) {
    const MatterPair last_defect = defect_;
    const MatterPair residual = try_at(unknowns);
    if (!outcome_.report.solve.converged) {
      return false;
    }
    if (iteration > 0) {
      slopes = equation_.slopes();
      learn(step, defect_ - last_defect, unknowns, learned);
    }
    step = step_from(unknowns, residual, slopes[0] + slopes[1] + learned);
    // The matter will take up the whole residual, and so miss the solution by this.
    const MatterPair miss = step_from(unknowns, residual, slopes[0]) - step;
    const double size = relative_size(step, unknowns);
    if (!std::isfinite(size)) {
      return false;
    }
    if (equation_.reach() * size < tolerance_ && relative_size(miss, unknowns) < tolerance_ &&
        size < 0.1) {
      return true;
    }
    unknowns = unknowns + step;
  }
  return false;
}

// Each amount rises with its own unknown, as it must for a stable gas.
void MatterSolver::bracket(MatterPair& unknowns) {
  const auto balance_energy = [&](double electron_fraction) {
    unknowns = {root_near(
                    [&](double logarithm) {
                      return try_at({logarithm, electron_fraction})[0];
                    },
                    unknowns[0], 0.01, equation_.ranges()[0]),
                electron_fraction};
    return try_at(unknowns)[1];
  };
  balance_energy(root_near(balance_energy, unknowns[1], 0.003, equation_.ranges()[1]));
}

MatterSolver::Outcome MatterSolver::solve(CellSolver& solver, const CellProblem& problem,
                                          CellRates& rates, CellMatter& matter, MatterPair& defect,
                                          double* f) {
  solver_ = &solver;
  problem_ = &problem;
  f_ = f;
  outcome_ = {};
  equation_.set(problem, rates, matter);
  const MatterPair held = equation_.move_to(matter.guess);
  const std::array<MatterSlopes, 2> slopes = equation_.slopes();
  MatterPair unknowns =
      matter.guess + step_from(matter.guess, held + equation_.modelled() + problem.path * defect,
                               slopes[0] + slopes[1]);
  if (!iterate(unknowns, slopes)) {
    unknowns = matter.guess;
    bracket(unknowns);
    outcome_.report.was_bracketed = true;
  }
  matter.guess = unknowns;
  defect = (1 / problem.path) * defect_;
  return outcome_;
}

}  // namespace nuboltz
