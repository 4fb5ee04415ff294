#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/xcfc/poisson.hpp>
#include <numeric>

namespace nuboltz {

using petsc::check;

Poisson::Poisson(const MeasuredMesh& mesh, const Field& field, bool reads_options)
    : mesh_(mesh), field_(field) {
  assemble();
  create_solver(reads_options);
}

// With the radius in the cell's middle, the angular terms are exact for a field that does not
// depend on it.
double Poisson::conductance(const Face& face) const {
  const auto& [cell, axis, side] = face;
  const CellGeometry& flat = mesh_.place(cell).flat;
  const CellIndex& index = mesh_.mesh().index(cell);
  const Geometry& geometry = mesh_.mesh().geometry_of(cell);
  const bool is_across = geometry.coordinates() == Coordinates::spherical && axis > 0;
  const double scale =
      flat.scale[axis] * (is_across ? midpoint(geometry.faces(0), index[0]) / flat.scale[1] : 1);
  const double area = flat.area[axis][side];
  return area > 0 ? area / (scale * mesh_.axis_of(cell, axis).spacing(index[axis] + side)) : 0;
}

double Poisson::wall_conductance(const Face& face) const {
  const auto& [cell, axis, side] = face;
  if (mesh_.mesh().geometry().boundary(axis, side) == Boundary::reflect) {
    return axis == field_.odd_axis ? 2 * conductance(face) : 0;
  }
  const CellPlace& place = mesh_.place(cell);
  const double height =
      mesh_.axis_of(cell, axis).edge(mesh_.mesh().index(cell)[axis] + side).coordinate;
  const double inner = place.radius() * place.radius();
  const double outer = inner * (1 - place.outwards[axis] * place.outwards[axis]) + height * height;
  return place.flat.area[axis][side] * field_.falloff * std::abs(height) / outer *
         std::pow(inner / outer, field_.falloff / 2.0);
}

// It makes the arm an exact solution, or in a sphere as exact an eigenvector as cos(theta) is of
// the scalar's operator. So a spherical source gives a field that is spherical to round-off.
double Poisson::ring_term(Index cell) const {
  const Geometry& geometry = mesh_.mesh().geometry_of(cell);
  const CellIndex& index = mesh_.mesh().index(cell);
  const CellGeometry& flat = mesh_.place(cell).flat;
  const Index axis = geometry.coordinates() == Coordinates::spherical ? 1 : 0;
  const AxisCells& row = mesh_.axis_of(cell, axis);
  double term =
      axis == 1 ? 2 * flat.volume / (flat.scale[1] * midpoint(geometry.faces(0), index[0])) : 0;
  for (const Index side : {lower_side, upper_side}) {
    term += conductance({cell, axis, side}) *
            (row.cell(index[axis] + 2 * side - 1).arm / row.cell(index[axis]).arm - 1);
  }
  return term;
}

// Where two levels meet, the fine cell takes the flux to its ghost, and gives it to the coarse one.
void Poisson::add_face(const Face& face, const std::vector<double>& numbers) {
  const Mesh& mesh = mesh_.mesh();
  const auto add = [&](Index row, Index column, double value) {
    check(MatSetValue(matrix_, static_cast<PetscInt>(numbers[row]),
                      static_cast<PetscInt>(numbers[column]), value, ADD_VALUES));
  };
  if (mesh.is_on_wall(face)) {
    add(face.cell, face.cell, wall_conductance(face));
    return;
  }
  const double own = conductance(face);
  if (own == 0 || mesh.beyond(face) == Beyond::finer) {
    return;
  }
  const Index beyond = mesh.neighbour(face.cell, face.axis, face.side);
  if (mesh.beyond(face) == Beyond::same) {
    add(face.cell, face.cell, own);
    add(face.cell, beyond, -own);
    return;
  }
  for (const auto& [row, factor] : {std::pair{face.cell, own}, {mesh.across(face)[0], -own}}) {
    add(row, face.cell, factor);
    for (const auto& [source, weight] : mesh.ghosts()[beyond - mesh.own_cells()].blend) {
      add(row, source, -factor * weight);
    }
  }
}

void Poisson::assemble() {
  const Mesh& mesh = mesh_.mesh();
  const auto size = static_cast<PetscInt>(mesh.own_cells());
  const auto entries =
      static_cast<PetscInt>((mesh.is_refined() ? 8 : 1) * (2 * mesh.dimension() + 1));
  check(MatCreateAIJ(mesh.comm(), size, size, PETSC_DETERMINE, PETSC_DETERMINE, entries, nullptr,
                     entries, nullptr, matrix_.target()));
  check(MatSetOption(matrix_, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  PetscInt first = 0;
  check(MatGetOwnershipRange(matrix_, &first, nullptr));
  std::vector<double> numbers(size + mesh.ghosts().size());
  std::iota(numbers.begin(), numbers.end(), first);
  mesh.fill_ghosts(numbers.data(), numbers.data() + size, sizeof(double));
  for (PetscInt cell = 0; cell < size; ++cell) {
    for (Index face = 0; face < 2 * mesh.dimension(); ++face) {
      add_face({cell, face / 2, face % 2}, numbers);
    }
    if (field_.is_ring) {
      check(MatSetValue(matrix_, first + cell, first + cell, ring_term(cell), ADD_VALUES));
    }
  }
  check(MatAssemblyBegin(matrix_, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix_, MAT_FINAL_ASSEMBLY));
  check(MatCreateVecs(matrix_, solution_.target(), sources_.target()));
}

void Poisson::create_solver(bool reads_options) {
  const Mesh& mesh = mesh_.mesh();
  const bool is_direct = mesh.dimension() < 3;
  PC pc = nullptr;
  check(KSPCreate(mesh.comm(), ksp_.target()));
  check(KSPSetOptionsPrefix(ksp_, reads_options ? "xcfc_" : "xcfc_of_set_up_"));
  check(KSPSetOperators(ksp_, matrix_, matrix_));
  check(KSPSetTolerances(ksp_, 1e-10, 1e-100, 1e300, 1000));
  check(KSPGetPC(ksp_, &pc));
  const char* direct = size_of(mesh.comm()) > 1 ? PCREDUNDANT : PCLU;
  check(PCSetType(pc, is_direct ? direct : PCGAMG));
  petsc::blaming_options("-xcfc_*", [&] {
    check(PCSetFromOptions(pc));
    const bool is_exact = petsc::has_type(pc, direct) || petsc::has_type(pc, PCCHOLESKY);
    const char* krylov = mesh.is_refined() ? KSPBCGS : KSPCG;
    check(KSPSetType(ksp_, is_exact ? KSPPREONLY : krylov));
    check(KSPSetFromOptions(ksp_));
    check(KSPSetInitialGuessNonzero(
        ksp_, petsc::has_type<KSP>(ksp_, KSPPREONLY) ? PETSC_FALSE : PETSC_TRUE));
    check(KSPSetUp(ksp_));
  });
}

void Poisson::solve(std::span<const double> sources, std::vector<double>& u) {
  u.resize(std::max(u.size(), sources.size()));
  std::ranges::copy(sources, petsc::WriteEntries(sources_).data());
  std::copy_n(u.begin(), sources.size(), petsc::WriteEntries(solution_).data());
  check(KSPSolve(ksp_, sources_, solution_));
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  check(KSPGetConvergedReason(ksp_, &reason));
  if (reason < 0) {
    throw Error("a solve for the metric failed with ", KSPConvergedReasons[reason],
                "; its KSP takes the options -xcfc_ksp_* and -xcfc_pc_*");
  }
  std::ranges::copy(petsc::ReadEntries(solution_).span(), u.begin());
}

}  // namespace nuboltz
