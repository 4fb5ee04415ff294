#include <algorithm>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/fluid/radial_poisson.hpp>
#include <nuboltz/support/range.hpp>

namespace nuboltz {

using numerics::square;
using petsc::check;

RadialPoisson::RadialPoisson(const Shells& shells) : cells_(shells.cells()), conductances_{0} {
  const std::vector<double>& squares = shells.mean_squares;
  upper_weights_.push_back(-squares[0] / (squares[1] - squares[0]));
  for (Index face = 1; face < cells_; ++face) {
    const double radius = shells.faces[face];
    // The distance between the cells' middles makes the binding energy nearly independent of the
    // grading. The correction, which fades as r^-4, makes r^2 exact between equal cells.
    const double width = shells.width(face - 1);
    const double twin = shells.mean(radius, radius + width, square);
    const double correction = (twin - squares[face - 1]) / (2 * radius * width);
    conductances_.push_back(4 * square(radius) / (correction * (width + shells.width(face))));
    const double spacing = squares[face] - squares[face - 1];
    upper_weights_.push_back((radius * radius - squares[face - 1]) / spacing);
  }
  const double edge = shells.faces.back();
  const double inverse_radius =
      shells.mean(shells.faces[cells_ - 1], edge, [](double r) { return 1 / r; });
  conductances_.push_back(2 / inverse_radius);
  edge_weight_ = 1 - 1 / (edge * inverse_radius);
  create_solver();
}

void RadialPoisson::create_solver() {
  const auto size = static_cast<PetscInt>(cells_);
  check(VecCreateSeq(PETSC_COMM_SELF, size, excess_.target()));
  check(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, 3, nullptr, matrix_.target()));
  check(SNESCreate(PETSC_COMM_SELF, snes_.target()));
  check(SNESSetOptionsPrefix(snes_, "gravity_"));
  check(SNESSetType(snes_, SNESNEWTONLS));
  check(SNESSetFunction(snes_, nullptr, residual, this));
  check(SNESSetJacobian(snes_, matrix_, matrix_, jacobian, this));
  check(SNESSetTolerances(snes_, 1e-11, 0, 1e-10, 100, 1000));
  check(SNESSetForceIteration(snes_, PETSC_TRUE));

  SNESLineSearch search = nullptr;
  KSP ksp = nullptr;
  PC pc = nullptr;
  check(SNESGetLineSearch(snes_, &search));
  check(SNESLineSearchSetType(search, SNESLINESEARCHBASIC));
  check(SNESGetKSP(snes_, &ksp));
  check(KSPSetType(ksp, KSPPREONLY));
  check(KSPGetPC(ksp, &pc));
  check(PCSetType(pc, PCLU));
  check(PCFactorSetMatOrderingType(pc, MATORDERINGNATURAL));
  petsc::blaming_options("-gravity_*", [&] { check(SNESSetFromOptions(snes_)); });
}

PetscErrorCode RadialPoisson::residual(SNES /*snes*/, Vec excess, Vec result, void* self) {
  return petsc::callback([&] {
    const auto& problem = *static_cast<const RadialPoisson*>(self);
    const petsc::ReadEntries entries(excess);
    const petsc::WriteEntries residuals(result);
    const double* u = entries.data();
    double inner = 0;
    for (Index cell = 0; cell < problem.cells_; ++cell) {
      const double next = cell + 1 < problem.cells_ ? u[cell + 1] : 0;
      const double outer = problem.conductances_[cell + 1] * (u[cell] - next);
      const double source = (*problem.law_)(cell, 1 + u[cell]).value;
      residuals.data()[cell] = problem.scale_ * (outer - inner - source);
      inner = outer;
    }
  });
}

PetscErrorCode RadialPoisson::jacobian(SNES /*snes*/, Vec excess, Mat applied, Mat matrix,
                                       void* self) {
  return petsc::callback([&] {
    const auto& problem = *static_cast<const RadialPoisson*>(self);
    const petsc::ReadEntries u(excess);
    for (PetscInt row = 0; row < problem.cells_; ++row) {
      const double inner = problem.scale_ * problem.conductances_[row];
      const double outer = problem.scale_ * problem.conductances_[row + 1];
      const double slope = problem.scale_ * (*problem.law_)(row, 1 + u.data()[row]).derivative;
      // PETSc skips negative columns.
      const std::array<PetscInt, 3> columns{row - 1, row, row + 1 < problem.cells_ ? row + 1 : -1};
      const std::array values{-inner, inner + outer - slope, -outer};
      check(MatSetValues(matrix, 1, &row, 3, columns.data(), values.data(), INSERT_VALUES));
    }
    check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
    if (applied != matrix) {
      check(MatAssemblyBegin(applied, MAT_FINAL_ASSEMBLY));
      check(MatAssemblyEnd(applied, MAT_FINAL_ASSEMBLY));
    }
  });
}

void RadialPoisson::solve(const char* name, const SourceLaw& law, std::vector<double>& u) {
  double total = 0;
  for (Index cell = 0; cell < cells_; ++cell) {
    total += std::abs(law(cell, u[cell]).value);
  }
  law_ = &law;
  scale_ = total > 0 ? 1 / total : 1;
  std::ranges::transform(u, petsc::WriteEntries(excess_).data(), [](double x) { return x - 1; });
  check(SNESSolve(snes_, nullptr, excess_));

  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  check(SNESGetConvergedReason(snes_, &reason));
  if (reason < 0) {
    throw Error("the solve for the ", name, " failed: ", SNESConvergedReasons[reason]);
  }
  const petsc::ReadEntries solution(excess_);
  for (Index cell = 0; cell < cells_; ++cell) {
    u[cell] = 1 + solution.data()[cell];
    if (!positive.contains(u[cell])) {
      throw Error("the ", name, " is not positive in cell ", cell);
    }
  }
}

std::vector<double> RadialPoisson::at_faces(const std::vector<double>& u) const {
  std::vector<double> values(cells_ + 1, at_edge(u.back()));
  for (Index face = 0; face < cells_; ++face) {
    const Index lower = std::max<Index>(face - 1, 0);
    values[face] = u[lower] + upper_weights_[face] * (u[lower + 1] - u[lower]);
  }
  return values;
}

}  // namespace nuboltz
