#include <nuboltz/collision/blend_kernel.hpp>
#include <nuboltz/collision/cell_solver.hpp>
#include <nuboltz/collision/full_system.hpp>
#include <nuboltz/collision/reduced_system.hpp>

namespace nuboltz {
namespace {

/// Keeps PETSc's monitors and viewers off for the length of a scope.
class Silence {
 public:
  explicit Silence(bool is_wanted) : is_wanted_(is_wanted) {
    if (is_wanted_) {
      petsc::check(petsc::push_viewers_off());
    }
  }
  ~Silence() {
    if (is_wanted_) {
      static_cast<void>(petsc::pop_viewers_off());
    }
  }
  Silence(const Silence&) = delete;
  Silence& operator=(const Silence&) = delete;

 private:
  bool is_wanted_;
};

std::string first_solver_options() {
  return options_starting_with({"-snes_", "-ksp_", "-pc_", "-npc_"});
}

/// The later attempt decides the outcome; the work of both counts.
SolveReport after(const SolveReport& earlier, SolveReport later) {
  later.iterations += earlier.iterations;
  later.linear_iterations += earlier.linear_iterations;
  return later;
}

}  // namespace

std::string cell_solver_options() {
  return options_starting_with({"-snes_", "-ksp_", "-pc_", "-npc_", "-fallback_"});
}

CellSolver::CellSolver(const AngularModel& model, const MomentumGrid& momentum,
                       const CollisionMethod& method, bool is_silent)
    : method_(method),
      is_silent_(is_silent),
      has_options_(!first_solver_options().empty()),
      has_choices_(first_solver_options() != options_starting_with({"-snes_monitor"})),
      equation_(model, momentum),
      linear_step_(equation_),
      anderson_(equation_, linear_step_),
      explicit_kernels_(model, momentum.shape()),
      balance_(equation_),
      result_(momentum.shape().size()),
      bounded_result_(result_) {
  if (method.jacobian == JacobianForm::full) {
    system_ = std::make_unique<FullSystem>(equation_, method.mode);
  } else {
    system_ = std::make_unique<ReducedSystem>(equation_);
  }
  unknowns_.resize(system_->size());
  const Silence silence(is_silent_);
  petsc::blaming_options(cell_solver_options(), [&] {
    first_ = std::make_unique<SnesSolver>(*system_, "", method);
    fallback_ = std::make_unique<SnesSolver>(*system_, "fallback_", method);
    if (is_silent_ && !cell_solver_options().empty()) {
      try_out();
    }
  });
}

/// Many of PETSc's solvers find out only in their first solve that they cannot work.
void CellSolver::try_out() {
  const std::vector<double> ones(equation_.shape.size(), 1.0);
  CellRates rates = CellRates::transparent(equation_.shape.groups);
  rates.absorption = rates.elastic = std::vector<double>(equation_.shape.groups, 1.0);
  equation_.set({&rates, ones.data(), 1, ones.data()}, method_.mode, Anisotropy::as_given);
  for (SnesSolver* solver : {first_.get(), fallback_.get()}) {
    system_->guess(unknowns_.data());
    solver->solve(unknowns_);
  }
}

bool CellSolver::uses_snes(bool has_implicit_kernels) const {
  return method_.jacobian == JacobianForm::full ||
         (has_implicit_kernels ? has_choices_ : has_options_);
}

/// Starts from `unknowns_`. A quadratic system has other roots, whose means lie outside [0, 1].
SolveReport CellSolver::solve_by(SnesSolver& solver) {
  const Silence silence(is_silent_);
  SolveReport report = solver.solve(unknowns_);
  const auto means = std::span(system_->moments()).first(equation_.shape.groups);
  const auto initial = std::span(equation_.initial_moments).first(equation_.shape.groups);
  const double slack = equation_.typical_f * (1e-6 + 10 * report.residual);
  if (report.converged &&
      (std::ranges::min(means) < std::min(std::ranges::min(initial), 0.0) - slack ||
       std::ranges::max(means) > std::max(std::ranges::max(initial), 1.0) + slack)) {
    report.converged = false;
    report.reason = "a root outside [0, 1]";
  }
  return report;
}

/// Newton's method may miss the root of a stiff problem that starts far from it. The root is then
/// followed from a short path, for which it lies near the initial f, up to the whole one.
SolveReport CellSolver::fall_back(const CellProblem& problem, Anisotropy anisotropy) {
  constexpr Index most_attempts = 100;
  constexpr double largest_growth = 30;
  const double shortest = std::min(1 / equation_.stiffness, 1 / largest_growth);
  const double typical_f = equation_.typical_f;
  std::vector<double> root(unknowns_.size());
  system_->guess(root.data());
  SolveReport report;
  double reached = 0;
  double share = 1;
  double growth = largest_growth;
  for (Index attempt = 0; attempt < most_attempts && reached < 1; ++attempt) {
    CellProblem shorter = problem;
    shorter.path *= share;
    equation_.set(shorter, method_.mode, anisotropy);
    equation_.typical_f = typical_f;
    unknowns_ = root;
    const SolveReport latest = solve_by(*fallback_);
    report = after(report, latest);
    if (latest.converged) {
      root = unknowns_;
      reached = share;
      growth = std::min(growth * growth, largest_growth);
    } else if (latest.iterations == 0) {
      break;
    } else {
      growth = reached > 0 ? std::sqrt(share / reached) : growth;
    }
    share = reached > 0 ? std::min(reached * growth, 1.0) : std::min(share / growth, shortest);
  }
  report.converged = reached == 1;
  return report;
}

void CellSolver::step(CellProblem problem, Anisotropy anisotropy, double* f, CellReport& report) {
  problem.initial = explicit_kernels_.apply(problem, method_.mode, anisotropy);
  report.was_slowed = explicit_kernels_.was_slowed();
  equation_.set(problem, method_.mode, anisotropy);
  const bool has_kernels = !equation_.kernels.kernels().empty();
  const bool is_by_snes = uses_snes(has_kernels);
  report.is_iterative = is_by_snes || has_kernels;

  SolveReport outcome;
  if (is_by_snes) {
    system_->guess(unknowns_.data());
    outcome = solve_by(*first_);
  } else if (has_kernels) {
    AndersonIteration::Monitor monitor;
    if (!is_silent_) {
      monitor = [&](Index iteration, double norm) { first_->monitor(iteration, norm); };
    }
    outcome = anderson_.solve(monitor);
  }
  const bool holds_solution = has_kernels && !is_by_snes && outcome.converged;
  if (!outcome.converged) {
    report.fell_back = true;
    outcome = after(outcome, fall_back(problem, anisotropy));
  }
  report.solve = after(report.solve, outcome);
  if (!outcome.converged) {
    return;
  }
  if (!holds_solution) {
    equation_.kernels.evaluate_at_solution(system_->moments().data());
    equation_.collect_terms();
    linear_step_.solve();
  }
  linear_step_.write(f);
  if (has_kernels) {
    balance_.restore(f);
  }
}

CellReport CellSolver::solve(const CellProblem& problem, double* f) {
  CellReport report;
  if (equation_.basis.size() == 1 && problem.rates->kernels.empty()) {
    step(problem, Anisotropy::as_given, f, report);
    return report;
  }
  step(problem, Anisotropy::as_given, result_.data(), report);
  const bool has_result = report.solve.converged;
  const double typical_f = equation_.typical_f;
  if (equation_.basis.size() > 1 &&
      (!has_result || leaves_bounds(result_, problem.initial, typical_f))) {
    report.was_blended = true;
    step(problem, Anisotropy::non_negative, (has_result ? bounded_result_ : result_).data(),
         report);
    if (has_result) {
      blend_into_bounds(result_, bounded_result_.data(), typical_f);
    }
  }
  if (report.solve.converged) {
    std::ranges::copy(result_, f);
  }
  return report;
}

void CellSolver::explicit_rate(const CellProblem& problem, double* rate) {
  equation_.set(problem, CollisionMode::msmg, Anisotropy::as_given);
  equation_.expand_terms(equation_.initial_moments.data());
  const CellEquation::Bins& bins = equation_.bins;
  for_each_bin(equation_.shape, [&](Index direction, Index group, Index bin) {
    const double f = problem.initial[bin];
    rate[bin] = problem.path / problem.inertia[direction] *
                (bins.source[bin] - bins.removal[bin] * f +
                 equation_.elastic.opacity[group] * (bins.smooth[bin] - f));
  });
}

std::string CellSolver::description(bool has_implicit_kernels) const {
  if (!has_implicit_kernels && !uses_snes(false)) {
    return "vectorised closed form (the problem is linear, and no solver option is given)";
  }
  return text(
      method_.jacobian == JacobianForm::full ? "full Jacobian, " : "",
      uses_snes(has_implicit_kernels) ? first_->description() : "Anderson iteration on the moments",
      "; fallback ", fallback_->description());
}

}  // namespace nuboltz
