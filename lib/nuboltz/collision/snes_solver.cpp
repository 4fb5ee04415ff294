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

bool is_on(const std::string& prefix, const char* name) {
  return Options().flag({text("-", prefix, name), "", ""}, false);
}

bool has_differenced_jacobian(const std::string& prefix) { return is_on(prefix, "snes_fd"); }

/// PETSc's own Jacobians, by finite differences, have no blocks to factorise.
std::string preconditioner_type(const std::string& prefix, const char* usual) {
  const auto given = split(options_starting_with({text("-", prefix, "pc_type")}), ' ');
  if (given.size() > 1) {
    return given[1];
  }
  if (is_on(prefix, "snes_mf")) {
    return PCNONE;
  }
  return has_differenced_jacobian(prefix) ? PCLU : usual;
}

double norm_of(const std::vector<double>& values) {
  return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0));
}

}  // namespace

SnesSolver::SnesSolver(CellSystem& system, const std::string& prefix, const CollisionMethod& method)
    : ShellOperator(system.size()),
      system_(system),
      direct_name_(method.jacobian == JacobianForm::full ? block_lu_name : woodbury_name),
      last_residual_(system.size()) {
  Options().refuse(
      {text("-", prefix, "snes_fd_color")},
      text("a cell's Jacobian is dense, and has no colouring; use -", prefix, "snes_fd"));
  check(VecCreateSeq(PETSC_COMM_SELF, static_cast<PetscInt>(system.size()), unknowns_.target()));
  check(VecDuplicate(unknowns_, residual_.target()));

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
  check(SNESSetTolerances(snes_, cell_tolerance, 0, 0, 50, PETSC_DEFAULT));
  check(SNESSetDivergenceTolerance(snes_, 1e30));  // A stiff residual may leap on its way down.
  check(SNESSetConvergenceTest(snes_, test_convergence, this, nullptr));
  const std::string type = options_starting_with({"-" + prefix + "snes_type"});
  if (type.empty() || type.ends_with(SNESNEWTONLS)) {
    SNESLineSearch search = nullptr;
    check(SNESSetType(snes_, SNESNEWTONLS));
    check(SNESGetLineSearch(snes_, &search));
    check(SNESLineSearchSetType(search, SNESLINESEARCHBASIC));
    check(SNESLineSearchSetPostCheck(search, stay_in_domain, this));
  }
  choose_linear_solver(prefix,
                       method.jacobian == JacobianForm::full && method.mode == CollisionMode::msmg);
  const bool is_differenced = assembled_ != nullptr && has_differenced_jacobian(prefix);
  check(SNESSetJacobian(
      snes_, is_differenced ? assembled_ : matrix(), assembled_ != nullptr ? assembled_ : matrix(),
      [](SNES /*snes*/, Vec unknowns, Mat shell, Mat /*assembled*/, void* context) {
        return callback([&] { static_cast<SnesSolver*>(context)->linearise(unknowns, shell); });
      },
      this));
  require_tolerances(prefix);
  check(SNESSetFromOptions(snes_));
}

/// The preconditioner decides the default iteration, and whether the Jacobian is assembled.
void SnesSolver::choose_linear_solver(const std::string& prefix, bool is_dense) {
  const std::string type = preconditioner_type(prefix, direct_name_);
  const bool is_ours = type == woodbury_name || type == block_lu_name;
  if (type == woodbury_name && type != direct_name_) {
    throw InputError("-", prefix,
                     "pc_type woodbury: needs -collision_jacobian low_rank; use block_lu or lu");
  }
  if (type == PCICC || type == PCCHOLESKY) {
    throw InputError("-", prefix, "pc_type ", type,
                     ": needs a symmetric matrix, which a cell's Jacobian is not; use ilu or lu");
  }
  const bool is_direct = is_ours || type == PCLU;
  KSP krylov = nullptr;
  PC preconditioner = nullptr;
  check(SNESGetKSP(snes_, &krylov));
  check(KSPGetPC(krylov, &preconditioner));
  check(PCSetType(preconditioner, type == PCNONE || type == PCLU ? type.c_str() : direct_name_));
  check(KSPSetType(krylov, is_direct ? KSPPREONLY : KSPGMRES));
  check(KSPSetTolerances(krylov, 1e-7, PETSC_DEFAULT, PETSC_DEFAULT, 100));
  if (type == PCJACOBI) {
    check(KSPSetType(krylov, KSPRICHARDSON));
    check(KSPSetConvergenceTest(krylov, test_jacobi_rate, this, nullptr));
  }
  const auto size = static_cast<PetscInt>(system_.size());
  if (is_dense && type == PCLU) {
    check(MatCreateSeqDense(PETSC_COMM_SELF, size, size, nullptr, assembled_.target()));
  } else if (!is_ours && type != PCJACOBI && type != PCNONE) {
    check(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, size, nullptr, assembled_.target()));
    check(MatSetOption(assembled_, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
    check(MatSetOption(assembled_, MAT_ROW_ORIENTED, PETSC_FALSE));
  }
}

/// In cold matter the least overshoot of a full bin can turn a rate negative.
PetscErrorCode SnesSolver::stay_in_domain(SNESLineSearch /*search*/, Vec /*old*/, Vec /*step*/,
                                          Vec proposed, PetscBool* changed_step,
                                          PetscBool* changed_proposal, void* self) {
  return callback([&] {
    auto& solver = *static_cast<SnesSolver*>(self);
    solver.evaluate(proposed, nullptr);
    *changed_step = PETSC_FALSE;
    *changed_proposal = solver.is_in_domain_ ? PETSC_FALSE : PETSC_TRUE;
    if (!solver.is_in_domain_) {
      solver.system_.pull_back(WriteEntries(proposed).data());
    }
  });
}

PetscErrorCode SnesSolver::test_convergence(SNES snes, PetscInt iteration, PetscReal size,
                                            PetscReal step, PetscReal norm,
                                            SNESConvergedReason* reason, void* self) {
  return callback([&] {
    auto& solver = *static_cast<SnesSolver*>(self);
    check(SNESConvergedDefault(snes, iteration, size, step, norm, reason, nullptr));
    // Only a Newton step that gains nothing tells of round-off; other methods are just slow.
    const bool has_stepped = iteration > 0 && petsc::has_type(snes, SNESNEWTONLS);
    solver.is_at_round_off_ = is_at_round_off(norm, has_stepped ? solver.previous_norm_ : INFINITY,
                                              solver.system_.stiffness());
    solver.previous_norm_ = norm;
    *reason = solver.is_at_round_off_ ? SNES_CONVERGED_FNORM_ABS : *reason;
  });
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
  system_.linearise();
  mark_changed(shell);
  mark_changed(matrix());
  if (assembled_ != nullptr) {
    assemble();
  }
}

/// Few solvers ask for it, so it goes the slow way.
void SnesSolver::multiply_transposed(const double* vector, double* product) {
  std::vector<double> entries;
  for (const CellSystem::Block& block : system_.blocks()) {
    const Index order = system_.order(block);
    entries.resize(order * order);
    system_.assemble(block, entries.data());
    for (Index column = 0; column < order; ++column) {
      double sum = 0;
      for (Index row = 0; row < order; ++row) {
        sum += entries[column * order + row] * vector[system_.unknown(block, row)];
      }
      product[system_.unknown(block, column)] = sum;
    }
  }
}

void SnesSolver::assemble() {
  if (petsc::has_type<Mat>(assembled_, MATSEQDENSE)) {
    double* entries = nullptr;
    check(MatDenseGetArrayWrite(assembled_, &entries));
    system_.assemble(system_.blocks().front(), entries);
    check(MatDenseRestoreArrayWrite(assembled_, &entries));
  } else {
    std::vector<PetscInt> rows;
    std::vector<double> entries;
    check(MatZeroEntries(assembled_));
    for (const CellSystem::Block& block : system_.blocks()) {
      rows.resize(system_.order(block));
      entries.resize(rows.size() * rows.size());
      for (Index row = 0; row < std::ssize(rows); ++row) {
        rows[row] = static_cast<PetscInt>(system_.unknown(block, row));
      }
      system_.assemble(block, entries.data());
      const auto order = static_cast<PetscInt>(rows.size());
      check(MatSetValues(assembled_, order, rows.data(), order, rows.data(), entries.data(),
                         INSERT_VALUES));
    }
  }
  check(MatAssemblyBegin(assembled_, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(assembled_, MAT_FINAL_ASSEMBLY));
}

SolveReport SnesSolver::solve(std::vector<double>& unknowns) {
  is_at_round_off_ = false;
  evaluated_at_.clear();
  std::ranges::copy(unknowns, WriteEntries(unknowns_).data());
  evaluate(unknowns_, nullptr);
  const double first_norm = norm_of(last_residual_);
  check(SNESSolve(snes_, nullptr, unknowns_));
  evaluate(unknowns_, nullptr);
  unknowns = evaluated_at_;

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
  const bool is_small = is_at_round_off_ || norm <= std::max(absolute, relative * first_norm) ||
                        (reason == SNES_CONVERGED_SNORM_RELATIVE && norm < first_norm);
  return {is_in_domain_ && is_small, SNESConvergedReasons[reason], iterations[0], iterations[1],
          norm};
}

std::string SnesSolver::description() const {
  const std::string method = "SNES " + petsc::type_name<SNES>(snes_);
  const bool is_linearising = method.starts_with("SNES newton") || method.starts_with("SNES ksp");
  return is_linearising ? method + linear_solver_text(snes_, direct_name_) : method;
}

std::string linear_solver_text(SNES snes, const char* direct_name) {
  KSP krylov = nullptr;
  PC preconditioner = nullptr;
  check(SNESGetKSP(snes, &krylov));
  check(KSPGetPC(krylov, &preconditioner));
  return text(
      ", KSP ", petsc::type_name(krylov), ", PC ",
      petsc::has_type(preconditioner, PCSHELL) ? direct_name : petsc::type_name(preconditioner));
}

void require_tolerances(const std::string& prefix) {
  for (const char* name : {"snes_rtol", "snes_atol", "snes_stol", "ksp_rtol", "ksp_atol"}) {
    Options().real({text("-", prefix, name), "", ""}, non_negative);
  }
}

}  // namespace nuboltz
