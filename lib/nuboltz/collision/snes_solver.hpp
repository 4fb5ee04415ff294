#pragma once

#include <petscsnes.h>

#include <nuboltz/collision/woodbury.hpp>
#include <nuboltz/petsc/handles.hpp>

namespace nuboltz {

/// How a cell's solve went.
struct SolveReport {
  bool converged = false;
  const char* reason = "";
  Index iterations = 0;
  Index linear_iterations = 0;
  double residual = 0;  ///< The final norm.
};

/// An SNES on one rank that solves a ReducedSystem, cell after cell.
///
/// By default it is Newton's method with a MatShell Jacobian and the preconditioner `woodbury`.
/// PETSc's options with the given prefix change any part of it.
class SnesSolver {
 public:
  SnesSolver(ReducedSystem& system, const std::string& prefix, const char* line_search);
  SnesSolver(const SnesSolver&) = delete;
  SnesSolver& operator=(const SnesSolver&) = delete;
  ~SnesSolver() = default;

  /// Starts from the system's guess, and leaves the system evaluated at the result.
  SolveReport solve();

  /// "SNES newtonls, KSP preonly, PC woodbury"
  [[nodiscard]] std::string description() const;

 private:
  static PetscErrorCode create_woodbury(PC preconditioner);
  static PetscErrorCode test_jacobi_rate(KSP krylov, PetscInt iteration, PetscReal norm,
                                         KSPConvergedReason* reason, void* self);
  void create_shell();
  void choose_linear_solver(const std::string& prefix);
  void evaluate(Vec unknowns, Vec residual);
  void linearise(Vec unknowns, Mat shell);
  void assemble();

  ReducedSystem& system_;
  ReducedJacobian jacobian_;
  Woodbury woodbury_;
  std::vector<double> evaluated_at_;
  std::vector<double> last_residual_;
  bool is_in_domain_ = true;
  double first_linear_norm_ = 0;

  petsc::Vector unknowns_;
  petsc::Vector residual_;
  petsc::Matrix shell_;
  petsc::Matrix assembled_;  ///< Only for preconditioners that need entries.
  petsc::Handle<SNES, SNESDestroy> snes_;
};

}  // namespace nuboltz
