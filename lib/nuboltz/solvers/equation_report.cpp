// The members of EquationSolver that tell the user about it.

#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/radiation/ledger_report.hpp>
#include <nuboltz/solvers/choice_warnings.hpp>
#include <nuboltz/solvers/equation_solver.hpp>

namespace nuboltz {
namespace {

double merged_cells(Equation& equation) {
  return reduced(equation.space().mesh.comm(),
                 static_cast<double>(equation.streaming().clusters().members().size()), MPI_SUM);
}

std::string solver_text(Equation& equation) {
  const CollisionCounts counts = equation.collisions().counts();
  std::string words;
  if (counts.solves > 0) {
    words +=
        text("\nCell solves: ", std::llround(counts.solves), ", each with ",
             rounded_text(counts.iterations / counts.solves, 3), " nonlinear and ",
             rounded_text(counts.linear_iterations / counts.solves, 3),
             " linear iterations on average; ", std::llround(counts.fallbacks), " fallbacks to LU");
  }
  if (counts.matter_solves > 0) {
    words += text("\n  Temperature and Ye took ",
                  rounded_text(counts.matter_iterations / counts.matter_solves, 3),
                  " iterations on average, and were bracketed in ", std::llround(counts.bracketed),
                  " cell steps");
  }
  if (counts.blended > 0) {
    words +=
        text("\n  In ", std::llround(counts.blended), " cell steps a cut-off Legendre series was ",
             "blended with a non-negative one, to keep f in [0, 1]");
  }
  if (counts.slowed > 0) {
    words +=
        text("\n  In ", std::llround(counts.slowed), " cell steps explicit kernels were slowed to ",
             "stay stable; -collision_mode msmg avoids that");
  }
  return words;
}

}  // namespace

SolverDescription EquationSolver::description() {
  const double merged = merged_cells(equation_);
  return {
      merged > 0 ? text("; ", std::llround(merged), " narrow cells stream in clusters") : "",
      integrator_->description() + (mixing_ ? " with a subgrid model of flavour mixing" : ""),
      proposed_path() ? "solved together with streaming" : equation_.collisions().description()};
}

std::vector<std::string> EquationSolver::choice_warnings(double path) {
  std::vector<std::string> warnings{tableau_warning(equation_, integrator_->tableau(), path),
                                    threads_warning(space_)};
  std::erase(warnings, "");
  return warnings;
}

std::string EquationSolver::closing_text() {
  std::string words;
  if (const double unmatched = reduced(space_.mesh.comm(), unmatched_, MPI_SUM); unmatched > 0) {
    words += text("\nThe given field had ", std::llround(unmatched),
                  " spectral moments that this run cannot have; it took the nearest");
  }
  if (const double blocked = mixing_ ? reduced(space_.mesh.comm(), mixing_->blocked(), MPI_SUM) : 0;
      blocked > 0) {
    words += text("\nWarning: in ", std::llround(blocked),
                  " cell steps a crossing did not mix, as mu and tau could not have kept their "
                  "lepton numbers");
  }
  return words + solver_text(equation_) + integrator_->closing_text();
}

void EquationSolver::summarise(Json& summary) {
  summary.set("least_f", f_range_[0])
      .set("largest_f", f_range_[1])
      .set("unmatched_moments", reduced(space_.mesh.comm(), unmatched_, MPI_SUM))
      .set("merged_cells", merged_cells(equation_))
      .set("mean_substeps", equation_.streaming().mean_substeps())
      .set("returned_from_top",
           totals_summary(space_.momentum, equation_.ledger().returned_from_top()));
  if (mixing_) {
    summary.set("blocked_mixing", reduced(space_.mesh.comm(), mixing_->blocked(), MPI_SUM));
  }
  integrator_->summarise(summary);
  const CollisionCounts counts = equation_.collisions().counts();
  summary.set("collision",
              Json()
                  .set("solver", equation_.collisions().description())
                  .set("solves", counts.solves)
                  .set("iterations", counts.iterations)
                  .set("linear_iterations", counts.linear_iterations)
                  .set("fallbacks", counts.fallbacks)
                  .set("blended", counts.blended)
                  .set("slowed", counts.slowed)
                  .set("matter_solves", counts.matter_solves)
                  .set("matter_iterations", counts.matter_iterations)
                  .set("bracketed", counts.bracketed)
                  .set("angular_modes",
                       static_cast<double>(equation_.collisions().model().basis().size())));
}

}  // namespace nuboltz
