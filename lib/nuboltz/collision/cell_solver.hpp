#pragma once

#include <memory>
#include <nuboltz/collision/anderson_iteration.hpp>
#include <nuboltz/collision/explicit_kernels.hpp>
#include <nuboltz/collision/isotropic_step.hpp>
#include <nuboltz/collision/number_balance.hpp>
#include <nuboltz/collision/pair_remainder.hpp>
#include <nuboltz/collision/reduced_system.hpp>
#include <nuboltz/collision/snes_solver.hpp>

namespace nuboltz {

/// How a cell's step went, all attempts included.
struct CellReport {
  SolveReport solve;
  bool is_iterative = false;  ///< As opposed to the closed form.
  bool fell_back = false;
  bool was_blended = false;  ///< To keep f within [0, 1].
  bool was_slowed = false;   ///< See ExplicitKernels.

  // See MatterSolver.
  Index matter_iterations = 0;
  bool was_bracketed = false;

  /// A later solve of the same step decides the outcome; the work of both counts.
  void add(const CellReport& later);
};

/// The options that are set and act on the cell solver, as they would be typed.
std::string cell_solver_options();

/// Takes the collision step of one cell at a time. It needs no mesh.
///
/// By default it uses the closed form if there are no implicit kernels, and else Anderson's
/// iteration. -snes_*, -ksp_* and -pc_* choose an SNES instead. If either fails, Newton's method
/// with LU takes over; the same options after -fallback_ configure that one.
///
/// If the result leaves [0, 1], it is blended with just enough of the result for non-negative
/// kernels. Both conserve the same numbers, and so does the blend.
class CellSolver {
 public:
  /// PETSc's monitors and viewers print only if the solver is not silent. Throws InputError for
  /// options that PETSc refuses.
  CellSolver(const AngularModel& model, const MomentumGrid& momentum, const CollisionMethod& method,
             bool is_silent);
  CellSolver(const CellSolver&) = delete;
  CellSolver& operator=(const CellSolver&) = delete;
  ~CellSolver() = default;

  /// The result may overwrite the initial values or the guess. They are untouched if the solve
  /// fails.
  CellReport solve(const CellProblem& problem, double* f);

  /// Sets df/d(c t) at the initial f, from all the rates, for a path that is the lapse alone.
  void explicit_rate(const CellProblem& problem, double* rate);

  [[nodiscard]] std::string description(bool has_implicit_kernels) const;

 private:
  [[nodiscard]] bool uses_snes(bool has_implicit_kernels) const;
  void try_out();
  bool is_doubtful(std::span<const double> f, double residual);
  SolveReport iterate(double* f);
  SolveReport solve_by(SnesSolver& solver, const std::vector<double>* moments = nullptr);
  SolveReport follow_root(const CellProblem& problem, Anisotropy anisotropy);
  void finish(double* f);
  void step(CellProblem problem, Anisotropy anisotropy, double* f, CellReport& report);
  void blend(const CellProblem& problem, double typical_f, std::vector<double>& f,
             const std::vector<double>& bounded);
  void step_within_bounds(const CellProblem& problem, double typical_f, CellReport& report);
  bool step_from_bounded(CellProblem problem, CellReport& report);
  void add_pair_remainder(double* f);
  SnesSolver& reduced_fallback() { return full_ ? *reduced_fallback_ : *fallback_; }

  CollisionMethod method_;
  bool is_silent_;
  bool has_options_;  ///< That act on the first solver.
  bool has_choices_;  ///< Among them, any but a monitor.
  CellEquation equation_;
  IsotropicStep isotropic_step_;
  LinearStep linear_step_;
  AndersonIteration anderson_;
  ExplicitKernels explicit_kernels_;
  PairRemainder pair_remainder_;
  NumberBalance balance_;
  ReducedSystem reduced_;
  std::unique_ptr<CellSystem> full_;
  std::unique_ptr<SnesSolver> first_;
  std::unique_ptr<SnesSolver> fallback_;
  std::unique_ptr<SnesSolver> reduced_fallback_;  ///< Only if the others solve the full system.
  const CellSystem* solved_ = &reduced_;          ///< By the last SNES.
  std::vector<double> unknowns_;
  std::vector<double> result_;
  std::vector<double> bounded_result_;
  std::vector<double> isotropic_result_;
  std::vector<Index> blocks_;
};

}  // namespace nuboltz
