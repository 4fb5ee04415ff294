#include <nuboltz/collision/cell_solver.hpp>
#include <nuboltz/petsc/options.hpp>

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

}  // namespace

std::string cell_solver_options() {
  return options_starting_with({"-snes_", "-ksp_", "-pc_", "-npc_", "-fallback_"});
}

CellSolver::CellSolver(const AngularBasis& basis, BinShape shape, bool is_silent)
    : is_silent_(is_silent), system_(basis, shape) {
  const Silence silence(is_silent_);
  petsc::blaming_options(cell_solver_options(), [&] {
    first_ = std::make_unique<SnesSolver>(system_, "", SNESLINESEARCHBASIC);
    fallback_ = std::make_unique<SnesSolver>(system_, "fallback_", SNESLINESEARCHBT);
    if (is_silent_) {
      try_out(shape);
    }
  });
}

/// Many of PETSc's solvers find out only in their first solve that they cannot work.
void CellSolver::try_out(BinShape shape) {
  const std::vector<double> ones(shape.size(), 1.0);
  CellRates rates = CellRates::transparent(shape.groups);
  rates.absorption = rates.elastic = std::vector<double>(shape.groups, 1.0);
  system_.set_problem({&rates, ones.data(), 1, ones.data()});
  first_->solve();
  fallback_->solve();
}

CellReport CellSolver::solve(const CellProblem& problem, double* f) {
  const Silence silence(is_silent_);
  system_.set_problem(problem);
  CellReport report{first_->solve()};
  if (!report.solve.converged) {
    const SolveReport wasted = report.solve;
    report = {fallback_->solve(), true};
    report.solve.iterations += wasted.iterations;
    report.solve.linear_iterations += wasted.linear_iterations;
  }
  if (report.solve.converged) {
    std::ranges::copy(system_.f(), f);
  }
  return report;
}

void CellSolver::explicit_rate(const CellProblem& problem, double* rate) {
  system_.set_problem(problem);
  system_.explicit_rate(rate);
}

std::string CellSolver::description() const {
  return text(first_->description(), "; fallback ", fallback_->description());
}

}  // namespace nuboltz
