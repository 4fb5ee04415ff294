#pragma once

#include <petscsnes.h>

#include <nuboltz/collision/block_lu.hpp>
#include <nuboltz/collision/shell_operator.hpp>
#include <nuboltz/collision/solve_report.hpp>
#include <nuboltz/petsc/handles.hpp>

namespace nuboltz {

/// An SNES on one rank that solves a CellSystem, cell after cell.
///
/// By default it is Newton's method with a MatShell Jacobian, and with BlockLu as preconditioner:
/// `woodbury` for the reduced system, `block_lu` for the full one. PETSc's options with the given
/// prefix change any part of it.
class SnesSolver : private ShellOperator {
 public:
  SnesSolver(CellSystem& system, const std::string& prefix, const CollisionMethod& method);
  SnesSolver(const SnesSolver&) = delete;
  SnesSolver& operator=(const SnesSolver&) = delete;
  ~SnesSolver() override = default;

  /// Improves the unknowns in place, and leaves the system evaluated there.
  SolveReport solve(std::vector<double>& unknowns);

  [[nodiscard]] CellSystem& system() const { return system_; }

  /// "SNES newtonls, KSP preonly, PC woodbury"
  [[nodiscard]] std::string description() const;

 private:
  static PetscErrorCode stay_in_domain(SNESLineSearch search, Vec old, Vec step, Vec proposed,
                                       PetscBool* changed_step, PetscBool* changed_proposal,
                                       void* self);
  static PetscErrorCode test_convergence(SNES snes, PetscInt iteration, PetscReal size,
                                         PetscReal step, PetscReal norm,
                                         SNESConvergedReason* reason, void* self);
  static PetscErrorCode test_jacobi_rate(KSP krylov, PetscInt iteration, PetscReal norm,
                                         KSPConvergedReason* reason, void* self);
  void choose_linear_solver(const std::string& prefix, bool is_dense);
  void evaluate(Vec unknowns, Vec residual);
  void linearise(Vec unknowns, Mat shell);
  void multiply(const double* vector, double* product) override {
    system_.multiply(vector, product);
  }
  void multiply_transposed(const double* vector, double* product) override;
  void diagonal(double* entries) override { system_.diagonal(entries); }
  bool factorise() override { return factors_.factorise(system_); }
  void substitute(const double* right_side, double* solution) override {
    factors_.solve(system_, right_side, solution);
  }
  void assemble();

  CellSystem& system_;
  const char* direct_name_;
  BlockLu factors_;
  std::vector<double> evaluated_at_;
  std::vector<double> last_residual_;
  bool is_in_domain_ = true;
  bool is_at_round_off_ = false;
  double previous_norm_ = 0;
  double first_linear_norm_ = 0;

  petsc::Vector unknowns_;
  petsc::Vector residual_;
  petsc::Matrix assembled_;  ///< Only for preconditioners that need entries.
  petsc::Handle<SNES, SNESDestroy> snes_;
};

/// ", KSP preonly, PC woodbury", where `direct_name` stands for ShellOperator's exact inverse.
std::string linear_solver_text(SNES snes, const char* direct_name);

/// Throws InputError for a tolerance of an SNES or its KSP that is negative or NaN. PETSc accepts
/// NaN.
void require_tolerances(const std::string& prefix);

}  // namespace nuboltz
