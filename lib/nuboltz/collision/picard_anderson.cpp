#include <nuboltz/collision/anderson_mixing.hpp>
#include <nuboltz/collision/isotropic_step.hpp>
#include <nuboltz/collision/picard_anderson.hpp>
#include <nuboltz/collision/snes_solver.hpp>
#include <nuboltz/petsc/silence.hpp>
#include <nuboltz/petsc/snes_type.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/threads.hpp>

namespace nuboltz {
namespace {

// With a trend, a thin group starts from the initial f and the last effect of collisions. The more
// those resist a change, the nearer it stays to the guess. So does one that would move far.
NUBOLTZ_VECTORISED void set_first_moments(const CellEquation& equation, double* moments) {
  const CellProblem& problem = equation.problem;
  if (problem.guess == nullptr) {
    std::ranges::copy(equation.initial_moments, moments);
    return;
  }
  const Index groups = equation.shape.groups;
  equation.basis.project(groups, problem.guess, moments);
  if (problem.trend == nullptr) {
    return;
  }
  const double* initial = equation.initial_moments.data();
  for (Index mode = equation.basis.size() - 1; mode >= 0; --mode) {
    for_each_bin({1, groups},
                 [=, path = problem.path, trend = problem.trend,
                  absorption = problem.rates->absorption.data(),
                  scattering = equation.elastic.opacity.data(), damped = mode > 0 ? 1.0 : 0.0,
                  first = mode * groups](Index /*row*/, Index /*column*/, Index group) {
                   const Index entry = first + group;
                   const double room = smaller(moments[group], 1 - moments[group]) / 2;
                   const double own = (initial[entry] + path * trend[entry] - moments[entry]) /
                                      (1 + path * (absorption[group] + damped * scattering[group]));
                   moments[entry] += std::abs(own) < room ? own : 0;
                 });
  }
}

NUBOLTZ_VECTORISED void renew_trend(const CellEquation& equation, const double* moments) {
  for_each_bin(
      {1, std::ssize(equation.initial_moments)},
      [=, trend = equation.problem.trend, initial = equation.initial_moments.data(),
       per_path = 1 / equation.problem.path](Index /*row*/, Index /*column*/, Index entry) {
        trend[entry] = per_path * (moments[entry] - initial[entry]);
      });
}

/// The sum of |values[mode][group]| times a weight for each group.
NUBOLTZ_VECTORISED double weighted_size(const BinShape shape, const double* weights,
                                        const double* values) {
  double sum = 0;
  for (Index first = 0; first < shape.size(); first += shape.groups) {
    sum += sum_of(shape.groups,
                  [=](Index group) { return weights[group] * std::abs(values[first + group]); });
  }
  return sum;
}

class PicardAnderson final : public CellMethod {
 public:
  explicit PicardAnderson(const CellWorkspace& workspace);

  SolveReport solve(double* f) override;
  bool solve_isotropic(const CellProblem& problem, double* f) override;
  void serve(const std::function<void()>& cells) override;
  [[nodiscard]] bool has_closed_form() const override { return is_direct_ && most_iterations_ > 0; }
  [[nodiscard]] bool always_iterates() const override { return false; }
  [[nodiscard]] std::string description() const override {
    return text(
        "SNES ", picard_anderson_name, linear_solver_text(snes_, woodbury_name),
        newton_options_.empty() ? "" : " (" + newton_options_ + " would need -snes_type newtonls)");
  }

 private:
  void create_solver();
  void read_options();
  void linearise(const double* moments);

  /// Sets the linear step's moments, and returns false if its KSP fails.
  bool take_step(const double* moments, SolveReport& report);
  bool call_krylov(SolveReport& report);
  SolveReport iterate();
  void monitor(Index iteration, double norm) const;

  /// Calls the body within the SNESSolve of a batch, or else within one of its own. That only
  /// frames the method, and so threads that may not call PETSc do without.
  template <class Body>
  void within_solve(const Body& body) {
    if (cells_ != nullptr || !is_main_thread()) {
      body();
    } else {
      serve(body);
    }
  }

  CellEquation& equation_;
  LinearStep& step_;
  bool is_silent_;
  IsotropicStep isotropic_step_;
  AndersonMixing mixing_;
  AlignedValues sensitivities_;  ///< See CellEquation::set_sensitivities().

  // These three are views of the arrays of the mixing and of the linear step.
  petsc::Vector iterate_;
  petsc::Vector right_side_;
  petsc::Vector image_;
  petsc::Vector residual_;
  petsc::Handle<SNES, SNESDestroy> snes_;
  KSP krylov_ = nullptr;
  PC preconditioner_ = nullptr;
  bool is_direct_ = true;       ///< Whether the KSP is preonly with woodbury.
  std::string newton_options_;  ///< Those that are set, and have no effect on this method.
  double absolute_tolerance_ = 0;
  double relative_tolerance_ = 0;
  PetscInt most_iterations_ = 0;

  // The SNESSolve in progress: its work, and how its last cell ended.
  const std::function<void()>* cells_ = nullptr;
  petsc::SnesOutcome outcome_;
};

PicardAnderson::PicardAnderson(const CellWorkspace& workspace)
    : equation_(workspace.equation),
      step_(workspace.linear_step),
      is_silent_(workspace.is_silent),
      isotropic_step_(equation_.momentum),
      mixing_(std::ssize(equation_.initial_moments)),
      sensitivities_(equation_.shape.groups) {
  if (workspace.method.jacobian == JacobianForm::full) {
    throw InputError("-snes_type ", picard_anderson_name, ": needs -collision_jacobian low_rank");
  }
  const auto size = static_cast<PetscInt>(equation_.initial_moments.size());
  for (const auto& [vector, entries] : {std::pair{&iterate_, mixing_.iterate()},
                                        {&right_side_, step_.right_side()},
                                        {&image_, step_.moments()}}) {
    petsc::check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, entries, vector->target()));
  }
  petsc::check(VecDuplicate(iterate_, residual_.target()));
  create_solver();
  read_options();
}

void PicardAnderson::create_solver() {
  using petsc::callback;
  using petsc::check;
  constexpr PetscInt as_dear_as_newton = 60;  // [iterations]
  petsc::register_snes_type(picard_anderson_name);
  check(SNESCreate(PETSC_COMM_SELF, snes_.target()));
  check(SNESSetType(snes_, picard_anderson_name));
  petsc::set_snes_method(
      snes_,
      [this] {
        outcome_ = {};
        (*cells_)();
        return outcome_;
      },
      "Picard steps on the Woodbury reduction, with Anderson mixing; for isotropic rates without "
      "kernels, the same step in closed form");
  check(SNESSetFunction(
      snes_, residual_,
      [](SNES /*snes*/, Vec moments, Vec residual, void* context) {
        return callback([&] {
          auto& self = *static_cast<PicardAnderson*>(context);
          self.linearise(petsc::ReadEntries(moments).data());
          check(MatMult(self.step_.matrix(), moments, residual));
          check(VecAXPY(residual, -1, self.right_side_));
        });
      },
      this));
  check(SNESSetJacobian(
      snes_, step_.matrix(), step_.matrix(),
      [](SNES /*snes*/, Vec moments, Mat shell, Mat /*same*/, void* context) {
        return callback([&] {
          static_cast<PicardAnderson*>(context)->linearise(petsc::ReadEntries(moments).data());
          ShellOperator::mark_changed(shell);
        });
      },
      this));
  check(SNESSetTolerances(snes_, cell_tolerance, 0, 0, as_dear_as_newton, PETSC_DEFAULT));
  check(SNESGetKSP(snes_, &krylov_));
  check(KSPGetPC(krylov_, &preconditioner_));
  check(KSPSetOperators(krylov_, step_.matrix(), step_.matrix()));
}

void PicardAnderson::read_options() {
  using petsc::check;
  Options options;
  const std::string type = options.word({"-pc_type", "", ""}, woodbury_name);
  if (type != woodbury_name && type != PCJACOBI && type != PCNONE) {
    throw InputError("-pc_type ", type, ": needs -snes_type newtonls; ", picard_anderson_name,
                     " takes woodbury, jacobi or none");
  }
  if (options.flag({"-snes_mf", "", ""}) || options.flag({"-snes_mf_operator", "", ""}) ||
      options.flag({"-snes_fd", "", ""})) {
    throw InputError("-snes_mf, -snes_fd: need -snes_type newtonls; ", picard_anderson_name,
                     " has its own Jacobian");
  }
  check(KSPSetType(krylov_, type == woodbury_name ? KSPPREONLY : KSPGMRES));
  check(KSPSetTolerances(krylov_, 1e-14, PETSC_DEFAULT, PETSC_DEFAULT, 100));
  check(PCSetType(preconditioner_, woodbury_name));
  newton_options_ =
      options_starting_with({"-snes_linesearch_", "-snes_lag_", "-snes_test_jacobian"});
  if (!newton_options_.empty()) {
    SNESLineSearch unused = nullptr;  // It reads its options, so that they are no error.
    check(SNESGetLineSearch(snes_, &unused));
    check(SNESLineSearchSetType(unused, SNESLINESEARCHBASIC));
  }
  require_tolerances("");
  check(SNESSetFromOptions(snes_));
  check(SNESGetTolerances(snes_, &absolute_tolerance_, &relative_tolerance_, nullptr,
                          &most_iterations_, nullptr));
  is_direct_ = type == woodbury_name && petsc::has_type(krylov_, KSPPREONLY);
}

void PicardAnderson::serve(const std::function<void()>& cells) {
  const petsc::Silence silence(is_silent_);
  cells_ = &cells;
  const PetscErrorCode code = SNESSolve(snes_, nullptr, iterate_);
  cells_ = nullptr;
  petsc::check(code);
}

void PicardAnderson::monitor(Index iteration, double norm) const {
  if (!is_silent_) {
    petsc::check(SNESMonitor(snes_, static_cast<PetscInt>(iteration), norm));
  }
}

void PicardAnderson::linearise(const double* moments) {
  equation_.kernels.evaluate_at_solution(moments);
  equation_.collect_terms();
  step_.linearise();
}

bool PicardAnderson::take_step(const double* moments, SolveReport& report) {
  linearise(moments);
  // KSP preonly is one application of its PC, and needs calling only if someone may be watching.
  if (is_direct_ && is_silent_) {
    if (is_main_thread()) {
      petsc::check(PCApply(preconditioner_, right_side_, image_));
    } else {
      step_.substitute(step_.right_side(), step_.moments());
    }
    return true;
  }
  bool is_solved = false;
  on_main_thread([&] { is_solved = call_krylov(report); });
  return is_solved;
}

bool PicardAnderson::call_krylov(SolveReport& report) {
  const petsc::Silence silence(is_silent_);
  ShellOperator::mark_changed(step_.matrix());
  static_cast<void>(petsc::WriteEntries(right_side_));  // PETSc then forgets its norm.
  petsc::check(KSPSolve(krylov_, right_side_, image_));
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  PetscInt iterations = 0;
  petsc::check(KSPGetConvergedReason(krylov_, &reason));
  petsc::check(KSPGetIterationNumber(krylov_, &iterations));
  report.linear_iterations += is_direct_ ? 0 : iterations;
  return is_direct_ || reason > 0;
}

SolveReport PicardAnderson::iterate() {
  // Beyond this stiffness, a small residual no longer implies a small error of f.
  constexpr double largest_stiffness = 1e5;
  constexpr double largest_norm = 1e-8;  // Round-off times the stiffness may keep it this high.
  SolveReport report{false, "DIVERGED_MAX_IT"};
  const double stiffness = equation_.stiffness;
  if (!(stiffness <= largest_stiffness || equation_.occupied_stiffness() <= largest_stiffness)) {
    return report;
  }
  // Only the moments on which the kernels act are iterated.
  const Index size = equation_.kernels.modes() * equation_.shape.groups;
  const double* image = step_.moments();
  set_first_moments(equation_, mixing_.iterate());
  double previous_norm = INFINITY;
  double goal = absolute_tolerance_;
  bool has_sensitivities = false;
  while (report.iterations < most_iterations_ && take_step(mixing_.iterate(), report)) {
    report.residual = stiffness * mixing_.set_residual(image, size, 1 / equation_.typical_f);
    // The stiffness is mostly that of empty bins, whose errors are as small as they are.
    if (report.residual > goal) {
      if (!std::exchange(has_sensitivities, true)) {
        equation_.set_sensitivities(image, sensitivities_.data());
      }
      report.residual = std::min(report.residual,
                                 weighted_size({equation_.kernels.modes(), equation_.shape.groups},
                                               sensitivities_.data(), mixing_.residual()));
    }
    monitor(report.iterations, report.residual);
    goal = report.iterations++ == 0 ? std::max(goal, relative_tolerance_ * report.residual) : goal;
    report.converged =
        report.residual <= goal || (report.residual <= largest_norm &&
                                    is_at_round_off(report.residual, previous_norm, stiffness));
    if (report.converged || !std::isfinite(report.residual)) {
      break;
    }
    previous_norm = report.residual;
    mixing_.mix(image, size, report.iterations - 1);
  }
  if (report.converged && equation_.problem.trend != nullptr && equation_.problem.path > 0) {
    renew_trend(equation_, image);
  }
  return report;
}

SolveReport PicardAnderson::solve(double* f) {
  SolveReport report;
  within_solve([&] {
    if (equation_.kernels.kernels().empty()) {
      report.converged =
          most_iterations_ > 0 && take_step(equation_.initial_moments.data(), report);
      monitor(0, 0);  // The norm is in proportion to the kernels' stiffness.
    } else {
      report = iterate();
    }
    if (report.converged) {
      step_.write(f);
      report.converged = !is_doubtful(
          equation_, {f, static_cast<std::size_t>(equation_.shape.size())}, report.residual);
    }
    outcome_ = {report.converged ? SNES_CONVERGED_FNORM_ABS : SNES_DIVERGED_MAX_IT,
                static_cast<PetscInt>(std::max<Index>(report.iterations, 1)),
                static_cast<PetscInt>(report.linear_iterations), report.residual};
  });
  return report;
}

bool PicardAnderson::solve_isotropic(const CellProblem& problem, double* f) {
  if (!has_closed_form()) {
    return false;
  }
  within_solve([&] {
    isotropic_step_.solve(problem, f);
    monitor(0, 0);
    outcome_.iterations = 1;
  });
  return true;
}

}  // namespace

std::unique_ptr<CellMethod> make_picard_anderson(const CellWorkspace& workspace) {
  return std::make_unique<PicardAnderson>(workspace);
}

}  // namespace nuboltz
