#include <nuboltz/collision/blend_kernel.hpp>
#include <nuboltz/collision/cell_solver.hpp>
#include <nuboltz/collision/explicit_kernels.hpp>
#include <nuboltz/collision/full_system.hpp>
#include <nuboltz/collision/number_balance.hpp>
#include <nuboltz/collision/pair_remainder.hpp>
#include <nuboltz/collision/petsc_method.hpp>
#include <nuboltz/collision/reduced_system.hpp>
#include <nuboltz/petsc/silence.hpp>
#include <nuboltz/support/simd.hpp>
#include <numeric>

namespace nuboltz {

std::string cell_solver_options() { return options_starting_with(cell_solver_prefixes); }

/// All that one worker needs to solve cells: their equation, its methods, and scratch.
class CellSolver::Steps {
 public:
  Steps(const AngularModel& model, const MomentumGrid& momentum, const CollisionMethod& method,
        bool is_silent);

  CellReport solve(const CellProblem& problem, double* f);
  void explicit_rate(const CellProblem& problem, double* rate);
  [[nodiscard]] CellMethod& first() const { return *first_; }
  [[nodiscard]] std::string description(bool has_implicit_kernels) const;

 private:
  void try_out();
  SolveReport follow_root(const CellProblem& problem, Anisotropy anisotropy);
  void step(CellProblem problem, Anisotropy anisotropy, double* f, CellReport& report);
  void blend(const CellProblem& problem, double typical_f, std::vector<double>& f,
             const std::vector<double>& bounded);
  void step_within_bounds(const CellProblem& problem, double typical_f, CellReport& report);
  bool step_from_bounded(CellProblem problem, CellReport& report);
  void add_pair_remainder(double* f);
  [[nodiscard]] bool is_unbounded(std::span<const double> f, const CellProblem& problem,
                                  double typical_f) const {
    return !equation_.model.has_nodes() && leaves_bounds(f, problem.initial, typical_f);
  }
  PetscMethod& reduced_fallback() { return full_ ? *reduced_fallback_ : *fallback_; }

  CollisionMethod method_;
  CellEquation equation_;
  LinearStep linear_step_;
  ExplicitKernels explicit_kernels_;
  PairRemainder pair_remainder_;
  NumberBalance balance_;
  ReducedSystem reduced_;
  std::unique_ptr<CellSystem> full_;
  std::unique_ptr<CellMethod> first_;
  std::unique_ptr<PetscMethod> fallback_;
  std::unique_ptr<PetscMethod> reduced_fallback_;  ///< Only if the others solve the full system.

  // The f from the kernels as given, from those that keep the bounds, and from isotropic ones.
  std::vector<double> result_;
  std::vector<double> bounded_result_;
  std::vector<double> isotropic_result_;
  std::vector<Index> blocks_;   ///< For each group, the first with which it exchanges particles.
  std::vector<double> shares_;  ///< Per group: what a blend keeps of the unbounded result.
};

CellSolver::Steps::Steps(const AngularModel& model, const MomentumGrid& momentum,
                         const CollisionMethod& method, bool is_silent)
    : method_(method),
      equation_(model, momentum),
      linear_step_(equation_),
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
  Options().refuse({"-snes_fd_color"},
                   "a cell's Jacobian is dense, and has no colouring; use -snes_fd");
  const CellWorkspace workspace{equation_, linear_step_, full_ ? *full_ : reduced_, method,
                                is_silent};
  const petsc::Silence silence(is_silent);
  petsc::blaming_options(cell_solver_options(), [&] {
    first_ = make_cell_method(workspace);
    fallback_ = std::make_unique<PetscMethod>(workspace, "fallback_");
    if (full_) {
      reduced_fallback_ = std::make_unique<PetscMethod>(
          CellWorkspace{equation_, linear_step_, reduced_, {}, is_silent}, "fallback_");
    }
    if (is_silent && !cell_solver_options().empty()) {
      try_out();
    }
  });
}

/// Many of PETSc's solvers find out only in their first solve that they cannot work.
void CellSolver::Steps::try_out() {
  const std::vector<double> ones(equation_.shape.size(), 1.0);
  CellRates rates = CellRates::transparent(equation_.shape.groups);
  rates.absorption = rates.elastic = std::vector<double>(equation_.shape.groups, 1.0);
  equation_.set({&rates, ones.data(), 1, ones.data()}, method_.mode, Anisotropy::as_given);
  first_->solve(result_.data());
  fallback_->solve(result_.data());
}

/// Newton's method may miss the root of a stiff problem that starts far from it. The root is then
/// followed from a short path, for which it lies near the initial f, up to the whole one.
SolveReport CellSolver::Steps::follow_root(const CellProblem& problem, Anisotropy anisotropy) {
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
    report = after(report, reduced_fallback().find_root(&root));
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

void CellSolver::Steps::step(CellProblem problem, Anisotropy anisotropy, double* f,
                             CellReport& report) {
  problem.initial = explicit_kernels_.apply(problem, method_.mode, anisotropy);
  report.was_slowed = explicit_kernels_.was_slowed();
  equation_.set(problem, method_.mode, anisotropy);
  const bool has_kernels = !equation_.kernels.kernels().empty();
  report.is_iterative = has_kernels || first_->always_iterates();

  SolveReport outcome = first_->solve(f);
  if (!outcome.converged) {
    report.fell_back = true;
    outcome = after(outcome, fallback_->solve(f));
  }
  if (!outcome.converged &&
      (anisotropy == Anisotropy::non_negative || equation_.basis.size() == 1)) {
    outcome = after(outcome, follow_root(problem, anisotropy));
    if (outcome.converged) {
      reduced_fallback().finish(f);
    }
  }
  report.solve = after(report.solve, outcome);
  if (outcome.converged && has_kernels) {
    balance_.restore(f);
  }
  if (outcome.converged && anisotropy != Anisotropy::non_negative) {
    add_pair_remainder(f);
  }
}

/// Groups that exchange particles must be blended alike. The others stay as they are.
void CellSolver::Steps::blend(const CellProblem& problem, double typical_f, std::vector<double>& f,
                              const std::vector<double>& bounded) {
  std::iota(blocks_.begin(), blocks_.end(), 0);
  for (const Kernel& kernel : problem.rates->kernels) {
    Index* first = &blocks_[kernel.species * kernel.bins];
    std::fill_n(first, kernel.bins, std::min(*first, kernel.partner * kernel.bins));
  }
  shares_.resize(blocks_.size());
  blend_into_bounds(f, bounded.data(), typical_f, blocks_, shares_.data());
}

/// Sets `bounded_result_`. Pairs keep their angular law if they can: beams annihilate by it alone.
void CellSolver::Steps::step_within_bounds(const CellProblem& problem, double typical_f,
                                           CellReport& report) {
  bool has_root = false;
  if (std::ranges::count(problem.rates->kernels, Kernel::Kind::pair, &Kernel::kind) > 0) {
    step(problem, Anisotropy::pairs_as_given, bounded_result_.data(), report);
    has_root = report.solve.converged;
    if (has_root && !is_unbounded(bounded_result_, problem, typical_f)) {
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
bool CellSolver::Steps::step_from_bounded(CellProblem problem, CellReport& report) {
  problem.initial = explicit_kernels_.apply(problem, method_.mode, Anisotropy::as_given);
  equation_.set(problem, method_.mode, Anisotropy::as_given);
  std::vector<double> moments(reduced_.size());
  equation_.basis.project(equation_.shape.groups, bounded_result_.data(), moments.data());
  const SolveReport outcome = reduced_fallback().find_root(&moments);
  report.solve = after(outcome, report.solve);
  if (outcome.converged) {
    reduced_fallback().finish(result_.data());
    balance_.restore(result_.data());
    add_pair_remainder(result_.data());
  }
  return outcome.converged;
}

void CellSolver::Steps::add_pair_remainder(double* f) {
  if (!equation_.has_isotropic_pairs) {
    pair_remainder_.add(equation_.problem, f, true, f);
  }
}

CellReport CellSolver::Steps::solve(const CellProblem& problem, double* f) {
  CellReport report;
  const bool is_isotropic = equation_.basis.size() == 1;
  if (is_isotropic && problem.rates->kernels.empty()) {
    if (!first_->solve_isotropic(problem, f)) {
      step(problem, Anisotropy::as_given, f, report);
    }
    return report;
  }
  step(problem, Anisotropy::as_given, result_.data(), report);
  const double typical_f = equation_.typical_f;
  const bool has_root = report.solve.converged;
  report.was_blended = equation_.has_isotropic_pairs;
  if (!is_isotropic && (!has_root || is_unbounded(result_, problem, typical_f))) {
    CellProblem bounded = problem;
    bounded.trend = nullptr;
    bounded.guess = has_root ? result_.data() : problem.guess;
    step_within_bounds(bounded, typical_f, report);
    if (!report.solve.converged) {
      return report;
    }
    report.was_blended = true;
    if (!has_root && !step_from_bounded(problem, report)) {
      result_ = bounded_result_;
    } else if (has_root || is_unbounded(result_, problem, typical_f)) {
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

NUBOLTZ_VECTORISED void CellSolver::Steps::explicit_rate(const CellProblem& problem, double* rate) {
  CellProblem instant = problem;
  instant.path = 0;  // A rate has no step, whose stiffness would make pairs isotropic.
  equation_.set(instant, CollisionMode::msmg, Anisotropy::as_given);
  equation_.expand_terms(equation_.initial_moments.data());
  const CellEquation::Bins& bins = equation_.bins;
  // The mean of smooth - f is round-off, which a large opacity would turn into a source.
  shares_.resize(equation_.shape.groups);
  double* error = shares_.data();
  sum_over_directions(
      equation_.shape, error,
      [&, weights = equation_.basis.weights(0)](Index direction, Index /*group*/, Index bin) {
        return weights[direction] * (bins.smooth[bin] - problem.initial[bin]);
      });
  for_each_bin(equation_.shape, [=, &bins, opacity = equation_.elastic.opacity.data()](
                                    Index direction, Index group, Index bin) {
    const double f = problem.initial[bin];
    rate[bin] = problem.path / problem.inertia[direction] *
                (bins.source[bin] - bins.removal[bin] * f +
                 opacity[group] * (bins.smooth[bin] - f - error[group]));
  });
  pair_remainder_.add(problem, problem.initial, false, rate);
}

std::string CellSolver::Steps::description(bool has_implicit_kernels) const {
  const std::string first =
      text(method_.jacobian == JacobianForm::full ? "full Jacobian, " : "", first_->description());
  return has_implicit_kernels || first_->always_iterates()
             ? first + "; fallback " + fallback_->description()
             : first + "; the problem is linear, so one step is its closed form";
}

CellSolver::CellSolver(const AngularModel& model, const MomentumGrid& momentum,
                       const CollisionMethod& method, bool is_silent)
    : steps_(std::make_unique<Steps>(model, momentum, method, is_silent)) {}

CellSolver::~CellSolver() = default;

CellReport CellSolver::solve(const CellProblem& problem, double* f) {
  return steps_->solve(problem, f);
}

void CellSolver::serve(const std::function<void()>& cells) { steps_->first().serve(cells); }

void CellSolver::explicit_rate(const CellProblem& problem, double* rate) {
  steps_->explicit_rate(problem, rate);
}

bool CellSolver::always_iterates() const { return steps_->first().always_iterates(); }

bool CellSolver::has_closed_form() const { return steps_->first().has_closed_form(); }

std::string CellSolver::description(bool has_implicit_kernels) const {
  return steps_->description(has_implicit_kernels);
}

}  // namespace nuboltz
