#pragma once

#include <nuboltz/collision/solve_report.hpp>
#include <nuboltz/microphysics/cell_rates.hpp>

namespace nuboltz {

/// One backward Euler step of one cell: inertia (f - initial) = path C(f).
struct CellProblem {
  const CellRates* rates;
  const double* inertia;          ///< W (1 + v.n) per direction; W is the Lorentz factor.
  double path;                    ///< The lapse times c dt, in the rates' unit of length.
  const double* initial;          ///< The f before the step, as [direction][group].
  const double* guess = nullptr;  ///< If set, an f that is nearer to the solution.
  bool is_at_rest = false;        ///< A promise that the inertia is 1.

  /// If set, what collisions did to the moments of f in the cell's last solve, per path, as
  /// [mode][group]; 0 at first. With a guess it gives a better start, and the solve renews it.
  double* trend = nullptr;
};

/// How a cell's step went, all attempts included.
struct CellReport {
  SolveReport solve;
  bool is_iterative = false;  ///< False for a linear problem that one step solves.
  bool fell_back = false;     ///< Whether the first solver failed.
  bool was_blended = false;   ///< Whether non-negative kernels were needed to keep f within [0, 1].
  bool was_slowed = false;    ///< Whether ExplicitKernels slowed a kernel.

  // The work of MatterSolver on temperature and Ye.
  Index matter_iterations = 0;
  bool was_bracketed = false;

  /// Adds a later solve of the same step, which decides the outcome; the work of both counts.
  void add(const CellReport& later) {
    solve = after(solve, later.solve);
    is_iterative = later.is_iterative;
    fell_back = fell_back || later.fell_back;
    was_blended = later.was_blended;
    was_slowed = later.was_slowed;
  }
};

}  // namespace nuboltz
