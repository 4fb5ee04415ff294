#include <nuboltz/petsc/options.hpp>
#include <nuboltz/stationary/diffusion_matrix.hpp>
#include <numeric>

namespace nuboltz {

using petsc::check;

std::vector<double> cell_numbers(const Mesh& mesh) {
  std::vector<double> numbers(mesh.own_cells() + mesh.ghosts().size());
  const auto own = static_cast<double>(mesh.own_cells());
  double end = 0;
  MPI_Scan(&own, &end, 1, MPI_DOUBLE, MPI_SUM, mesh.comm());
  std::iota(numbers.begin(), numbers.end(), end - own);
  mesh.fill_ghosts(numbers.data(), numbers.data() + mesh.own_cells(), sizeof(double));
  return numbers;
}

DiffusionMatrix::DiffusionMatrix(const Mesh& mesh, const Shape& shape)
    : mesh_(mesh), groups_(shape.groups), rows_(shape.rows), numbers_(cell_numbers(mesh)) {
  check(VecCreateMPI(mesh.comm(), static_cast<PetscInt>(mesh.own_cells() * rows_), PETSC_DETERMINE,
                     scales_.target()));
  for (petsc::Vector* vector : {&row_scales_, &source_, &solution_}) {
    check(VecDuplicate(scales_, vector->target()));
  }
  create_solver(shape);
}

void DiffusionMatrix::create_solver(const Shape& shape) {
  PC preconditioner = nullptr;
  check(KSPCreate(mesh_.comm(), krylov_.target()));
  check(KSPSetOptionsPrefix(krylov_, "steady_diffusion_"));
  check(KSPGetPC(krylov_, &preconditioner));
  if (mesh_.dimension() == 1 && !shape.dense_ends.empty() &&
      mesh_.geometry().boundary(0, lower_side) != Boundary::periodic &&
      options_starting_with({"-steady_diffusion_redundant_", "-steady_diffusion_pc_type"})
          .empty()) {
    check(KSPSetType(krylov_, KSPPREONLY));
    line_solver_.emplace(preconditioner, mesh_.own_cells(), shape.dense_ends);
    fills_matrix_ = !options_starting_with({"-steady_diffusion_"}).empty();
  } else if (mesh_.dimension() == 1) {
    check(KSPSetType(krylov_, KSPPREONLY));
    check(PCSetType(preconditioner, PCREDUNDANT));
  } else {
    check(KSPSetType(krylov_, KSPBCGS));
    check(PCSetType(preconditioner, PCBJACOBI));
    check(KSPSetTolerances(krylov_, 1e-3, 0, 1e10, 300));
  }

  const auto rows = static_cast<PetscInt>(mesh_.own_cells() * rows_);
  std::vector<PetscInt> entries(rows);
  std::vector<PetscInt> remote(rows);
  for (Index row = 0; row < rows && fills_matrix_; ++row) {
    const auto neighbours = static_cast<PetscInt>(mesh_.cells_around(row / rows_));
    remote[row] = neighbours;
    entries[row] = std::min(
        static_cast<PetscInt>(row % rows_ < groups_ ? shape.entries_per_group : rows_) + neighbours,
        rows);
  }
  check(MatCreateAIJ(mesh_.comm(), rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, 0, entries.data(),
                     0, remote.data(), matrix_.target()));
  check(MatSetOption(matrix_, MAT_ROW_ORIENTED, PETSC_FALSE));
  check(KSPSetOperators(krylov_, matrix_, matrix_));
  check(KSPSetFromOptions(krylov_));
}

void DiffusionMatrix::clear() {
  check(MatZeroEntries(matrix_));
  if (line_solver_) {
    line_solver_->clear();
  }
}

void DiffusionMatrix::add(Index cell, const DensePart& part) {
  if (line_solver_) {
    line_solver_->add(cell, part);
  }
  if (fills_matrix_ && part.rows * part.columns == 1) {
    check(MatSetValue(matrix_, place(cell, part.first_row), place(cell, part.first_column),
                      *part.values, ADD_VALUES));
  } else if (fills_matrix_) {
    std::vector<PetscInt> rows(part.rows);
    std::vector<PetscInt> columns(part.columns);
    std::iota(rows.begin(), rows.end(), place(cell, part.first_row));
    std::iota(columns.begin(), columns.end(), place(cell, part.first_column));
    check(MatSetValues(matrix_, static_cast<PetscInt>(part.rows), rows.data(),
                       static_cast<PetscInt>(part.columns), columns.data(), part.values,
                       ADD_VALUES));
  }
}

void DiffusionMatrix::tie(const Face& face, Index beyond, Index group, double value) {
  if (numbers_[beyond] == numbers_[face.cell]) {
    add(face.cell, group, group, value);  // The cell's own image.
    return;
  }
  if (line_solver_) {
    line_solver_->tie(face.cell, face.side, group, value);
  }
  if (fills_matrix_) {
    check(MatSetValue(matrix_, place(face.cell, group), place(beyond, group), value, ADD_VALUES));
  }
}

void DiffusionMatrix::finish(std::span<const double> weights) {
  check(MatAssemblyBegin(matrix_, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix_, MAT_FINAL_ASSEMBLY));
  check(VecSet(scales_, 1));
  for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
    std::ranges::transform(weights.subspan(cell * groups_, groups_),
                           petsc::WriteEntries(scales_).data() + cell * rows_,
                           [](double weight) { return 1 / weight; });
  }
  if (line_solver_) {
    line_solver_->factorise(petsc::ReadEntries(scales_).data());
    check(VecSet(scales_, 1));
    check(VecSet(row_scales_, 1));
    return;
  }
  // The unknowns are the weighted corrections, and the diagonal is 1.
  check(MatDiagonalScale(matrix_, nullptr, scales_));
  check(MatGetDiagonal(matrix_, row_scales_));
  check(VecReciprocal(row_scales_));
  check(MatDiagonalScale(matrix_, row_scales_, nullptr));
}

void DiffusionMatrix::solve(std::span<double> values) {
  std::ranges::transform(values, petsc::ReadEntries(row_scales_).span(),
                         petsc::WriteEntries(source_).data(), std::multiplies());
  check(KSPSolve(krylov_, source_, solution_));
  std::ranges::transform(petsc::ReadEntries(solution_).span(), petsc::ReadEntries(scales_).span(),
                         values.begin(), std::multiplies());
}

}  // namespace nuboltz
