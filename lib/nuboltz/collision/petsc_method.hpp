#pragma once

#include <nuboltz/collision/cell_method.hpp>
#include <nuboltz/collision/snes_solver.hpp>

namespace nuboltz {

/// One of PETSc's own SNES types, Newton's method by default, with one SNESSolve per cell.
class PetscMethod : public CellMethod {
 public:
  /// It reads the options with this prefix.
  PetscMethod(const CellWorkspace& workspace, const std::string& prefix)
      : workspace_(workspace), solver_(workspace.system, prefix, workspace.method) {}

  SolveReport solve(double* f) override;

  /// Leaves the system at the root. It starts from the initial f, or else from these moments, which
  /// need the reduced system.
  SolveReport find_root(const std::vector<double>* moments = nullptr);

  /// Sets the f of that root. An SNES keeps the bounds only as well as it has converged, so this
  /// takes a last linear step, which keeps them exactly.
  void finish(double* f) const;

  [[nodiscard]] std::string description() const override { return solver_.description(); }

 private:
  CellWorkspace workspace_;
  SnesSolver solver_;
  std::vector<double> unknowns_;
};

}  // namespace nuboltz
