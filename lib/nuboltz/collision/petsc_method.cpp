#include <nuboltz/collision/petsc_method.hpp>
#include <nuboltz/petsc/silence.hpp>
#include <nuboltz/support/threads.hpp>

namespace nuboltz {

SolveReport PetscMethod::find_root(const std::vector<double>* moments) {
  CellSystem& system = workspace_.system;
  unknowns_.resize(system.size());
  if (moments != nullptr) {
    std::ranges::transform(*moments, unknowns_.begin(),
                           [&](double moment) { return moment / workspace_.equation.typical_f; });
  } else {
    system.guess(unknowns_.data());
  }
  SolveReport report;
  on_main_thread([&] {
    const petsc::Silence silence(workspace_.is_silent);
    report = solver_.solve(unknowns_);
  });
  if (report.converged && is_doubtful(workspace_.equation, system.f(), report.residual)) {
    report.converged = false;
    report.reason = "an unphysical root";
  }
  return report;
}

void PetscMethod::finish(double* f) const {
  LinearStep& step = workspace_.linear_step;
  workspace_.equation.kernels.evaluate_at_solution(workspace_.system.moments().data());
  workspace_.equation.collect_terms();
  step.linearise();
  step.substitute(step.right_side(), step.moments());
  step.write(f);
}

SolveReport PetscMethod::solve(double* f) {
  const SolveReport report = find_root();
  if (report.converged) {
    finish(f);
  }
  return report;
}

}  // namespace nuboltz
