#include <nuboltz/collision/blend_kernel.hpp>
#include <nuboltz/collision/cell_solver.hpp>
#include <nuboltz/collision/full_system.hpp>
#include <nuboltz/support/simd.hpp>
#include <numeric>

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

void CellReport::add(const CellReport& later) {
  solve = after(solve, later.solve);
  is_iterative = later.is_iterative;
  fell_back = fell_back || later.fell_back;
  was_blended = later.was_blended;
  was_slowed = later.was_slowed;
}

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
      isotropic_step_(model.basis(), momentum.shape()),
      linear_step_(equation_),
      anderson_(equation_, linear_step_),
      explicit_kernels_(model, momentum.shape()),
      pair_remainder_(model, momentum),
      balance_(equation_),
      reduced_(equation_),
      result_(momentum.shape().size()),
      bounded_result_(result_),
      isotropic_result_(result_),
      blocks_(momentum.groups()) {
  if (method.jacobian == JacobianForm::full) {
    full_ = std::make_unique<FullSystem>(equation_, method.mode);
  }
  CellSystem& system = full_ ? *full_ : reduced_;
  const Silence silence(is_silent_);
  petsc::blaming_options(cell_solver_options(), [&] {
    first_ = std::make_unique<SnesSolver>(system, "", method);
    fallback_ = std::make_unique<SnesSolver>(system, "fallback_", method);
    if (full_) {
      reduced_fallback_ = std::make_unique<SnesSolver>(reduced_, "fallback_", CollisionMethod{});
    }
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
  solve_by(*first_);
  solve_by(*fallback_);
}

bool CellSolver::uses_snes(bool has_implicit_kernels) const {
  return method_.jacobian == JacobianForm::full ||
         (has_implicit_kernels ? has_choices_ : has_options_);
}

/// A stiff quadratic system has other roots. They lie far outside [0, 1], or where a kernel's
/// negative part cancels its rates in some direction. A true root
/// that does either is no better, and gives way to that of non-negative kernels.
bool CellSolver::is_doubtful(std::span<const double> f, double residual) {
  constexpr double only_one_root = 0.1;  // Below this stiffness the equation is a contraction.
  if (equation_.stiffness <= only_one_root) {
    return false;
  }
  const double slack = equation_.typical_f * (1e-4 + 10 * residual);
  const double distance = distance_from_bounds(f);
  return (distance > slack &&
          distance > slack + distance_from_bounds({equation_.problem.initial, f.size()})) ||
         equation_.has_cancelled_rates();
}

/// Starts from the initial f, or else from these moments; they need the reduced system.
SolveReport CellSolver::solve_by(SnesSolver& solver, const std::vector<double>* moments) {
  const Silence silence(is_silent_);
  solved_ = &solver.system();
  unknowns_.resize(solved_->size());
  if (moments != nullptr) {
    std::ranges::transform(*moments, unknowns_.begin(),
                           [&](double moment) { return moment / equation_.typical_f; });
  } else {
    solved_->guess(unknowns_.data());
  }
  SolveReport report = solver.solve(unknowns_);
  if (report.converged && is_doubtful(solved_->f(), report.residual)) {
    report.converged = false;
    report.reason = "an unphysical root";
  }
  return report;
}

/// Newton's method may miss the root of a stiff problem that starts far from it. The root is then
/// followed from a short path, for which it lies near the initial f, up to the whole one.
SolveReport CellSolver::follow_root(const CellProblem& problem, Anisotropy anisotropy) {
  constexpr Index most_attempts = 200;
  constexpr double largest_growth = 30;
  const double shortest = 1 / std::max(equation_.stiffness, largest_growth);
  std::vector<double> root = equation_.initial_moments;
  SolveReport report;
  double reached = 0;
  double share = shortest;
  double growth = largest_growth;
  for (Index attempt = 0;
       attempt < most_attempts && reached < 1 && growth > 1.001 && share > 1e-6 * shortest;
       ++attempt) {
    CellProblem shorter = problem;
    shorter.path *= share;
    equation_.set(shorter, method_.mode, anisotropy);
    report = after(report, solve_by(reduced_fallback(), &root));
    if (report.converged) {
      root = reduced_.moments();
      reached = share;
      growth = std::min(growth * growth, largest_growth);
    } else if (reached > 0) {
      growth = std::sqrt(share / reached);
    }
    share = reached > 0 ? std::min(reached * growth, 1.0) : share / growth;
  }
  report.converged = reached == 1;
  report.reason =
      report.converged ? report.reason : "the root was lost on the way to the whole step";
  return report;
}

/// An SNES keeps the bounds only as well as it has converged. A last linear step keeps them
/// exactly.
void CellSolver::finish(double* f) {
  equation_.kernels.evaluate_at_solution(solved_->moments().data());
  equation_.collect_terms();
  linear_step_.solve();
  linear_step_.write(f);
}

/// Sets `f` if it converges.
SolveReport CellSolver::iterate(double* f) {
  AndersonIteration::Monitor monitor;
  if (!is_silent_) {
    monitor = [&](Index iteration, double norm) { first_->monitor(iteration, norm); };
  }
  SolveReport report = anderson_.solve(monitor);
  if (report.converged) {
    linear_step_.write(f);
    report.converged = !is_doubtful({f, result_.size()}, report.residual);
  }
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
  if (report.is_iterative) {
    outcome = is_by_snes ? solve_by(*first_) : iterate(f);
  }
  const bool is_written = has_kernels && !is_by_snes && outcome.converged;
  if (!outcome.converged) {
    report.fell_back = true;
    outcome = after(outcome, solve_by(*fallback_));
  }
  if (!outcome.converged &&
      (anisotropy == Anisotropy::non_negative || equation_.basis.size() == 1)) {
    outcome = after(outcome, follow_root(problem, anisotropy));
  }
  report.solve = after(report.solve, outcome);
  if (outcome.converged && !is_written) {
    finish(f);
  }
  if (outcome.converged && has_kernels) {
    balance_.restore(f);
  }
  if (outcome.converged && anisotropy != Anisotropy::non_negative) {
    add_pair_remainder(f);
  }
}

/// Groups that exchange particles must be blended alike. The others stay as they are.
void CellSolver::blend(const CellProblem& problem, double typical_f, std::vector<double>& f,
                       const std::vector<double>& bounded) {
  std::iota(blocks_.begin(), blocks_.end(), 0);
  for (const Kernel& kernel : problem.rates->kernels) {
    Index* first = &blocks_[kernel.species * kernel.bins];
    std::fill_n(first, kernel.bins, std::min(*first, kernel.partner * kernel.bins));
  }
  blend_into_bounds(f, bounded.data(), typical_f, blocks_);
}

/// Sets `bounded_result_`. Pairs keep their angular law if they can: beams annihilate by it alone.
void CellSolver::step_within_bounds(const CellProblem& problem, double typical_f,
                                    CellReport& report) {
  bool has_root = false;
  if (std::ranges::count(problem.rates->kernels, Kernel::Kind::pair, &Kernel::kind) > 0) {
    step(problem, Anisotropy::pairs_as_given, bounded_result_.data(), report);
    has_root = report.solve.converged;
    if (has_root && !leaves_bounds(bounded_result_, problem.initial, typical_f)) {
      return;
    }
  }
  step(problem, Anisotropy::non_negative, (has_root ? isotropic_result_ : bounded_result_).data(),
       report);
  if (has_root) {
    blend(problem, typical_f, bounded_result_, isotropic_result_);
  }
}

/// Tries the kernels as given once more, from the result for non-negative ones.
bool CellSolver::step_from_bounded(CellProblem problem, CellReport& report) {
  problem.initial = explicit_kernels_.apply(problem, method_.mode, Anisotropy::as_given);
  equation_.set(problem, method_.mode, Anisotropy::as_given);
  std::vector<double> moments(reduced_.size());
  equation_.basis.project(equation_.shape.groups, bounded_result_.data(), moments.data());
  const SolveReport outcome = solve_by(reduced_fallback(), &moments);
  report.solve = after(outcome, report.solve);
  if (outcome.converged) {
    finish(result_.data());
    balance_.restore(result_.data());
    add_pair_remainder(result_.data());
  }
  return outcome.converged;
}

void CellSolver::add_pair_remainder(double* f) {
  if (!equation_.has_isotropic_pairs) {
    pair_remainder_.add(equation_.problem, f, true, f);
  }
}

CellReport CellSolver::solve(const CellProblem& problem, double* f) {
  CellReport report;
  const bool is_isotropic = equation_.basis.size() == 1;
  if (is_isotropic && problem.rates->kernels.empty()) {
    if (uses_snes(false)) {
      step(problem, Anisotropy::as_given, f, report);
    } else {
      isotropic_step_.solve(problem, f);
    }
    return report;
  }
  step(problem, Anisotropy::as_given, result_.data(), report);
  const double typical_f = equation_.typical_f;
  const bool has_root = report.solve.converged;
  report.was_blended = equation_.has_isotropic_pairs;
  if (!is_isotropic && (!has_root || leaves_bounds(result_, problem.initial, typical_f))) {
    CellProblem bounded = problem;
    bounded.guess = has_root ? result_.data() : problem.guess;
    step_within_bounds(bounded, typical_f, report);
    if (!report.solve.converged) {
      return report;
    }
    report.was_blended = true;
    if (!has_root && !step_from_bounded(problem, report)) {
      result_ = bounded_result_;
    } else if (has_root || leaves_bounds(result_, problem.initial, typical_f)) {
      blend(problem, typical_f, result_, bounded_result_);
    } else {
      report.was_blended = equation_.has_isotropic_pairs;
    }
  }
  if (report.solve.converged) {
    std::ranges::copy(result_, f);
  }
  return report;
}

NUBOLTZ_VECTORISED void CellSolver::explicit_rate(const CellProblem& problem, double* rate) {
  CellProblem instant = problem;
  instant.path = 0;  // A rate has no step, whose stiffness would make pairs isotropic.
  equation_.set(instant, CollisionMode::msmg, Anisotropy::as_given);
  equation_.expand_terms(equation_.initial_moments.data());
  const CellEquation::Bins& bins = equation_.bins;
  for_each_bin(equation_.shape, [=, &bins, opacity = equation_.elastic.opacity.data()](
                                    Index direction, Index group, Index bin) {
    const double f = problem.initial[bin];
    rate[bin] =
        problem.path / problem.inertia[direction] *
        (bins.source[bin] - bins.removal[bin] * f + opacity[group] * (bins.smooth[bin] - f));
  });
  pair_remainder_.add(problem, problem.initial, false, rate);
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
