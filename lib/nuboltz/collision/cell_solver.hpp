#pragma once

#include <functional>
#include <memory>
#include <nuboltz/collision/angular_model.hpp>
#include <nuboltz/collision/cell_problem.hpp>
#include <nuboltz/collision/collision_method.hpp>
#include <nuboltz/momentum/momentum_grid.hpp>

namespace nuboltz {

/// The options that are set and act on the cell solver, as they would be typed.
std::string cell_solver_options();

/// Takes the collision step of one cell at a time, by an SNES. It needs no mesh. CellProblem states
/// the step, and CellEquation the form in which it is solved.
///
/// -snes_type, -ksp_type and -pc_type choose the method. If that fails, Newton's method with LU
/// takes over; the same options after -fallback_ configure that one.
///
/// If the result leaves [0, 1], it is blended with just enough of the result for non-negative
/// kernels. Both conserve the same numbers, and so does the blend.
class CellSolver {
 public:
  /// PETSc's monitors and viewers print only if the solver is not silent, which changes no result.
  /// Throws InputError for options that PETSc refuses.
  CellSolver(const AngularModel& model, const MomentumGrid& momentum, const CollisionMethod& method,
             bool is_silent);
  CellSolver(const CellSolver&) = delete;
  CellSolver& operator=(const CellSolver&) = delete;
  ~CellSolver();

  /// The result may overwrite the initial values or the guess. They are untouched if the solve
  /// fails.
  CellReport solve(const CellProblem& problem, double* f);

  /// Calls `cells`, whose calls of solve() then share one SNESSolve if the method allows it.
  void serve(const std::function<void()>& cells);

  /// Sets df/d(c t) at the initial f, from all the rates. The problem's path must be the lapse.
  void explicit_rate(const CellProblem& problem, double* rate);

  /// Whether the method iterates even on a cell without kernels.
  [[nodiscard]] bool always_iterates() const;
  /// Whether it takes isotropic rates without kernels in closed form.
  [[nodiscard]] bool has_closed_form() const;
  [[nodiscard]] std::string description(bool has_implicit_kernels) const;

 private:
  class Steps;
  std::unique_ptr<Steps> steps_;
};

}  // namespace nuboltz
