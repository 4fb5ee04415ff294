#pragma once

#include <functional>
#include <memory>
#include <nuboltz/collision/cell_system.hpp>
#include <nuboltz/collision/linear_step.hpp>

namespace nuboltz {

/// What the methods of one CellSolver share. All of it outlives them.
struct CellWorkspace {
  CellEquation& equation;
  LinearStep& linear_step;
  CellSystem& system;  ///< The equation in the unknowns of -collision_jacobian.
  CollisionMethod method;
  bool is_silent;  ///< Whether PETSc's monitors and viewers are off.
};

/// A way to find the root of a cell's equation. Each is an SNES, which -snes_type chooses.
class CellMethod {
 public:
  virtual ~CellMethod() = default;

  /// Solves the workspace's equation. If that converges, it sets `f`.
  virtual SolveReport solve(double* f) = 0;

  /// A shortcut for absorption and isotropic scattering alone, which needs no equation to be set.
  /// Returns false if the method has none.
  virtual bool solve_isotropic(const CellProblem& /*problem*/, double* /*f*/) { return false; }
  [[nodiscard]] virtual bool has_closed_form() const { return false; }

  /// Calls `cells`, whose solves may then share one SNESSolve.
  virtual void serve(const std::function<void()>& cells) { cells(); }

  /// Whether it iterates on a problem without kernels too.
  [[nodiscard]] virtual bool always_iterates() const { return true; }

  /// "SNES newtonls, KSP preonly, PC woodbury"
  [[nodiscard]] virtual std::string description() const = 0;
};

/// The method that the options choose. -snes_type names it. Without that, any choice of a linear
/// solver or a Jacobian gives Newton's method, and no choice gives picard_anderson.
std::unique_ptr<CellMethod> make_cell_method(const CellWorkspace& workspace);

/// Whether a converged f may be a spurious root. A stiff quadratic system has some: far outside
/// [0, 1], or where a kernel's negative part cancels its rates in some direction. A true root that
/// does either is no better, and gives way to that of non-negative kernels.
bool is_doubtful(CellEquation& equation, std::span<const double> f, double residual);

}  // namespace nuboltz
