#pragma once

#include <memory>
#include <nuboltz/collision/closed_form.hpp>
#include <nuboltz/collision/snes_solver.hpp>

namespace nuboltz {

/// How a cell's solve went, fallback included.
struct CellReport {
  SolveReport solve;
  bool fell_back = false;
};

/// The options that are set and act on the cell solver, as they would be typed.
std::string cell_solver_options();

/// Solves the implicit collision step of one cell at a time. It needs no mesh.
///
/// -snes_*, -ksp_* and -pc_* configure it. If that solver fails, Newton's method with LU starts
/// over; the same options after -fallback_ configure that one.
class CellSolver {
 public:
  /// PETSc's monitors and viewers print only if the solver is not silent. Throws InputError for
  /// options that PETSc refuses.
  CellSolver(const AngularBasis& basis, BinShape shape, bool is_silent);

  /// The result may overwrite the initial values. They are untouched if the solve fails.
  CellReport solve(const CellProblem& problem, double* f);

  /// See ReducedSystem::explicit_rate().
  void explicit_rate(const CellProblem& problem, double* rate);

  [[nodiscard]] std::string description() const;

 private:
  void try_out(BinShape shape);

  bool is_silent_;
  ReducedSystem system_;
  std::unique_ptr<SnesSolver> first_;
  std::unique_ptr<SnesSolver> fallback_;
};

}  // namespace nuboltz
