#include <cmath>
#include <nuboltz/collision/snes_solver.hpp>
#include <nuboltz/petsc/options.hpp>
#include <numeric>

namespace nuboltz {
namespace {

using petsc::callback;
using petsc::check;
using petsc::ReadEntries;
using petsc::WriteEntries;

constexpr const char* woodbury_name = "woodbury";

SnesSolver& solver_of(Mat shell) {
  SnesSolver* solver = nullptr;
  check(MatShellGetContext(shell, &solver));
  return *solver;
}

SnesSolver& solver_of(PC preconditioner) {
  Mat shell = nullptr;
  check(PCGetOperators(preconditioner, nullptr, &shell));
  if (!petsc::has_type(shell, MATSHELL)) {
    throw InputError("-pc_type woodbury works only as the outermost preconditioner");
  }
  return solver_of(shell);
}

/// PETSc's own Jacobians, by finite differences, cannot be Woodbury's.
std::string preconditioner_type(const std::string& prefix) {
  const auto given = [&](const char* name) {
    return split(options_starting_with({text("-", prefix, name)}), ' ');
  };
  if (given("pc_type").size() > 1) {
    return given("pc_type")[1];
  }
  if (given("snes_mf").front() == text("-", prefix, "snes_mf")) {
    return PCNONE;
  }
  return given("snes_fd").front().empty() ? woodbury_name : PCLU;
}

double norm_of(const std::vector<double>& values) {
  return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0));
}

}  // namespace

SnesSolver::SnesSolver(ReducedSystem& system, const std::string& prefix, const char* line_search)
    : system_(system), jacobian_(system), last_residual_(system.size()) {
  check(PCRegister(woodbury_name, create_woodbury));
  check(VecCreateSeq(PETSC_COMM_SELF, static_cast<PetscInt>(system.size()), unknowns_.target()));
  check(VecDuplicate(unknowns_, residual_.target()));
  create_shell();

  check(SNESCreate(PETSC_COMM_SELF, snes_.target()));
  check(SNESSetOptionsPrefix(snes_, prefix.c_str()));
  check(SNESSetFunction(
      snes_, residual_,
      [](SNES snes, Vec unknowns, Vec residual, void* context) {
        return callback([&] {
          auto& self = *static_cast<SnesSolver*>(context);
          self.evaluate(unknowns, residual);
          if (!self.is_in_domain_) {
            check(SNESSetFunctionDomainError(snes));
          }
        });
      },
      this));
  check(SNESSetTolerances(snes_, 1e-14, 1e-12, 0, 50, PETSC_DEFAULT));
  if (options_starting_with({"-" + prefix + "snes_type"}).empty()) {
    SNESLineSearch search = nullptr;
    check(SNESSetType(snes_, SNESNEWTONLS));
    check(SNESGetLineSearch(snes_, &search));
    check(SNESLineSearchSetType(search, line_search));
  }
  choose_linear_solver(prefix);
  const bool is_differenced =
      assembled_ != nullptr && !options_starting_with({"-" + prefix + "snes_fd"}).empty();
  check(SNESSetJacobian(
      snes_, is_differenced ? assembled_ : shell_, assembled_ != nullptr ? assembled_ : shell_,
      [](SNES /*snes*/, Vec unknowns, Mat shell, Mat /*assembled*/, void* context) {
        return callback([&] { static_cast<SnesSolver*>(context)->linearise(unknowns, shell); });
      },
      this));
  for (const char* name : {"snes_rtol", "snes_atol", "snes_stol", "ksp_rtol", "ksp_atol"}) {
    Options().real({text("-", prefix, name), "", ""}, non_negative);  // PETSc accepts NaN.
  }
  check(SNESSetFromOptions(snes_));
}

void SnesSolver::create_shell() {
  const auto size = static_cast<PetscInt>(system_.size());
  check(MatCreateShell(PETSC_COMM_SELF, size, size, size, size, this, shell_.target()));
  check(petsc::set_shell_operation(
      shell_, MATOP_MULT, +[](Mat shell, Vec vector, Vec product) {
        return callback([&] {
          solver_of(shell).jacobian_.multiply(ReadEntries(vector).data(),
                                              WriteEntries(product).data());
        });
      }));
  check(petsc::set_shell_operation(
      shell_, MATOP_MULT_TRANSPOSE, +[](Mat shell, Vec vector, Vec product) {
        return callback([&] {
          solver_of(shell).jacobian_.multiply_transposed(ReadEntries(vector).data(),
                                                         WriteEntries(product).data());
        });
      }));
  check(petsc::set_shell_operation(
      shell_, MATOP_GET_DIAGONAL, +[](Mat shell, Vec diagonal) {
        return callback(
            [&] { solver_of(shell).jacobian_.diagonal(WriteEntries(diagonal).data()); });
      }));
}

PetscErrorCode SnesSolver::create_woodbury(PC preconditioner) {
  return callback([&] {
    check(PCSetType(preconditioner, PCSHELL));
    check(PCShellSetName(preconditioner, "Woodbury: LU of the reduced Jacobian's blocks"));
    check(PCShellSetSetUp(preconditioner, [](PC self) {
      return callback([&] {
        SnesSolver& solver = solver_of(self);
        const bool is_regular = solver.woodbury_.factorise(solver.jacobian_);
        check(PCSetFailedReason(self, is_regular ? PC_NOERROR : PC_FACTOR_NUMERIC_ZEROPIVOT));
      });
    }));
    check(PCShellSetApply(preconditioner, [](PC self, Vec right_side, Vec solution) {
      return callback([&] {
        SnesSolver& solver = solver_of(self);
        solver.woodbury_.solve(solver.jacobian_, ReadEntries(right_side).data(),
                               WriteEntries(solution).data());
      });
    }));
  });
}

/// The preconditioner decides the default iteration, and whether the Jacobian is assembled.
void SnesSolver::choose_linear_solver(const std::string& prefix) {
  const std::string type = preconditioner_type(prefix);
  const bool is_direct = type == woodbury_name || type == PCLU;
  KSP krylov = nullptr;
  PC preconditioner = nullptr;
  check(SNESGetKSP(snes_, &krylov));
  check(KSPGetPC(krylov, &preconditioner));
  check(PCSetType(preconditioner, type == PCNONE || type == PCLU ? type.c_str() : woodbury_name));
  check(KSPSetType(krylov, is_direct ? KSPPREONLY : KSPGMRES));
  check(KSPSetTolerances(krylov, 1e-7, PETSC_DEFAULT, PETSC_DEFAULT, 100));
  if (type == PCJACOBI) {
    check(KSPSetType(krylov, KSPRICHARDSON));
    check(KSPSetConvergenceTest(krylov, test_jacobi_rate, this, nullptr));
  }
  if (type != woodbury_name && type != PCJACOBI && type != PCNONE) {
    const auto size = static_cast<PetscInt>(system_.size());
    check(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, size, nullptr, assembled_.target()));
    check(MatSetOption(assembled_, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
    check(MatSetOption(assembled_, MAT_ROW_ORIENTED, PETSC_FALSE));
  }
}

/// Gives up as soon as the mean rate so far cannot reach the tolerance within the iteration limit.
/// That is a fair estimate only for Richardson's iteration, which with this PC is Jacobi's.
PetscErrorCode SnesSolver::test_jacobi_rate(KSP krylov, PetscInt iteration, PetscReal norm,
                                            KSPConvergedReason* reason, void* self) {
  return callback([&] {
    double& first_norm = static_cast<SnesSolver*>(self)->first_linear_norm_;
    first_norm = iteration == 0 ? norm : first_norm;
    double relative = 0;
    double absolute = 0;
    PetscInt limit = 0;
    check(KSPGetTolerances(krylov, &relative, &absolute, nullptr, &limit));
    const double goal = std::max(relative * first_norm, absolute);
    *reason = KSP_CONVERGED_ITERATING;
    if (norm <= goal) {
      *reason = KSP_CONVERGED_RTOL;
    } else if (!std::isfinite(norm)) {
      *reason = KSP_DIVERGED_NANORINF;
    } else if (iteration > 1 && petsc::has_type(krylov, KSPRICHARDSON) &&
               std::pow(norm / first_norm, static_cast<double>(limit) / iteration) >
                   goal / first_norm) {
      *reason = KSP_DIVERGED_ITS;
    }
  });
}

/// Evaluates the system, unless it already stands at these unknowns.
void SnesSolver::evaluate(Vec unknowns, Vec residual) {
  const ReadEntries values(unknowns);
  if (!std::ranges::equal(values.span(), evaluated_at_)) {
    evaluated_at_.assign(values.span().begin(), values.span().end());
    is_in_domain_ = system_.evaluate(values.data(), last_residual_.data());
  }
  if (residual != nullptr) {
    std::ranges::copy(last_residual_, WriteEntries(residual).data());
  }
}

void SnesSolver::linearise(Vec unknowns, Mat shell) {
  evaluate(unknowns, nullptr);
  jacobian_.linearise();
  // Assembly marks a shell as changed. Without it the last cell's factors would be used again.
  for (Mat matrix : {shell, static_cast<Mat>(shell_)}) {
    check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  }
  if (assembled_ != nullptr) {
    assemble();
  }
}

void SnesSolver::assemble() {
  std::vector<PetscInt> rows;
  std::vector<double> entries;
  check(MatZeroEntries(assembled_));
  for (const ReducedJacobian::Block& block : jacobian_.blocks()) {
    rows.resize(block.groups * jacobian_.modes());
    entries.resize(rows.size() * rows.size());
    for (Index row = 0; row < std::ssize(rows); ++row) {
      rows[row] = static_cast<PetscInt>(jacobian_.unknown(block, row));
    }
    jacobian_.assemble(block, entries.data());
    const auto order = static_cast<PetscInt>(rows.size());
    check(MatSetValues(assembled_, order, rows.data(), order, rows.data(), entries.data(),
                       INSERT_VALUES));
  }
  check(MatAssemblyBegin(assembled_, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(assembled_, MAT_FINAL_ASSEMBLY));
}

SolveReport SnesSolver::solve() {
  evaluated_at_.clear();
  system_.guess(WriteEntries(unknowns_).data());
  evaluate(unknowns_, nullptr);
  const double first_norm = norm_of(last_residual_);
  check(SNESSolve(snes_, nullptr, unknowns_));
  evaluate(unknowns_, nullptr);

  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  std::array<PetscInt, 2> iterations{};
  double absolute = 0;
  double relative = 0;
  check(SNESGetConvergedReason(snes_, &reason));
  check(SNESGetIterationNumber(snes_, iterations.data()));
  check(SNESGetLinearSolveIterations(snes_, &iterations[1]));
  check(SNESGetTolerances(snes_, &absolute, &relative, nullptr, nullptr, nullptr));
  // Some types, such as ksponly, claim success without looking at the residual.
  const double norm = norm_of(last_residual_);
  const bool is_small = norm <= std::max(absolute, relative * first_norm) ||
                        (reason == SNES_CONVERGED_SNORM_RELATIVE && norm < first_norm);
  return {is_in_domain_ && is_small, SNESConvergedReasons[reason], iterations[0], iterations[1],
          norm};
}

std::string SnesSolver::description() const {
  std::string method = "SNES " + petsc::type_name<SNES>(snes_);
  if (!method.starts_with("SNES newton") && !method.starts_with("SNES ksp")) {
    return method;
  }
  KSP krylov = nullptr;
  PC preconditioner = nullptr;
  check(SNESGetKSP(snes_, &krylov));
  check(KSPGetPC(krylov, &preconditioner));
  return text(
      method, ", KSP ", petsc::type_name(krylov), ", PC ",
      petsc::has_type(preconditioner, PCSHELL) ? woodbury_name : petsc::type_name(preconditioner));
}

}  // namespace nuboltz
