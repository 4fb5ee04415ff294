#include <petscdmda.h>

#include <nuboltz/mesh/mesh.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/petsc/silence.hpp>

namespace nuboltz {
namespace {

using petsc::check;

constexpr Index no_cell = -1;
constexpr std::array<std::array<Index, 2>, 3> no_neighbours{
    {{no_cell, no_cell}, {no_cell, no_cell}, {no_cell, no_cell}}};

/// The ranks per axis that cut through the fewest faces.
std::array<PetscInt, 3> rank_grid(const Geometry& geometry, int ranks,
                                  const std::array<Index, 3>& wanted) {
  std::array<PetscInt, 3> best{};
  double fewest_cuts = Range::unbounded;
  for (int first = 1; first <= ranks; ++first) {
    for (int second = 1; ranks % first == 0 && second <= ranks / first; ++second) {
      const std::array<PetscInt, 3> grid{first, second, ranks / first / second};
      bool fits = grid[0] * grid[1] * grid[2] == ranks;
      double cuts = 0;
      for (Index axis = 0; axis < 3; ++axis) {
        fits = fits && grid[axis] <= geometry.cells(axis) &&
               (wanted[axis] == 0 || grid[axis] == wanted[axis]);
        cuts += static_cast<double>(grid[axis] - 1) / static_cast<double>(geometry.cells(axis));
      }
      if (fits && cuts < fewest_cuts) {
        fewest_cuts = cuts;
        best = grid;
      }
    }
  }
  if (best[0] == 0 && wanted != std::array<Index, 3>{}) {
    throw InputError("-da_processors_x, _y, _z: no such division of the mesh has ", ranks,
                     " ranks in all, and a cell for each");
  }
  if (best[0] == 0) {
    throw InputError("-mesh_cells: ", geometry.total_cells(), " cells cannot be divided into ",
                     ranks, " blocks; use fewer ranks or more cells");
  }
  return best;
}

}  // namespace

Mesh::Mesh(MPI_Comm comm, Geometry geometry, Index halo_width, const Ownership& ownership)
    : comm_(comm), geometry_(std::move(geometry)), halo_width_(halo_width) {
  partition(ownership);
  connect_own_cells();
  std::vector<CellIndex> sources;
  for (Index cell = 0; cell < own_cells_; ++cell) {
    for (Index axis = 0; axis < dimension(); ++axis) {
      for (const Index side : {lower_side, upper_side}) {
        if (neighbour(cell, axis, side) == no_cell) {
          add_ghosts(cell, axis, side, sources);
        }
        if (is_on_wall({cell, axis, side})) {
          wall_faces_.push_back({cell, axis, side});
        }
      }
    }
  }
  find_wall_stencils();
  ghost_owners_.resize(sources.size());
  std::ranges::transform(sources, ghost_owners_.begin(),
                         [&](const CellIndex& source) { return owner_of(source); });
  halo_ = petsc::StarForest(comm_, own_cells_, ghost_owners_);
}

petsc::Handle<DM, DMDestroy> Mesh::field_dm(Index values_per_cell) const {
  petsc::Handle<DM, DMDestroy> field;
  // PETSc would answer -dm_view at once, before the field's owner can.
  const petsc::Silence silence(true);
  check(DMDACreateCompatibleDMDA(dm_, static_cast<PetscInt>(values_per_cell), field.target()));
  check(DMSetMatType(field, MATSHELL));  // Nothing may assemble a global matrix.
  return field;
}

void Mesh::partition(const Ownership& wanted) {
  const std::array<PetscInt, 3> ranks =
      rank_grid(geometry_, size_of(comm_),
                {std::ssize(wanted[0]), std::ssize(wanted[1]), std::ssize(wanted[2])});
  const auto cells = [&](Index axis) { return static_cast<PetscInt>(geometry_.cells(axis)); };
  check(DMDACreate(comm_, dm_.target()));
  check(DMSetOptionsPrefix(dm_, "mesh_dm_"));  // A run has several; the integrator views its own.
  check(DMSetDimension(dm_, static_cast<PetscInt>(dimension())));
  check(DMDASetSizes(dm_, cells(0), cells(1), cells(2)));
  check(DMDASetNumProcs(dm_, ranks[0], ranks[1], ranks[2]));
  std::array<std::vector<PetscInt>, 3> counts;
  for (Index axis = 0; axis < 3; ++axis) {
    for (Index slab = 0; slab < ranks[axis]; ++slab) {
      const Index equal = cells(axis) / ranks[axis] + (slab < cells(axis) % ranks[axis] ? 1 : 0);
      ownership_[axis].push_back(wanted[axis].empty() ? equal : wanted[axis].at(slab));
    }
    counts[axis].assign(ownership_[axis].begin(), ownership_[axis].end());
  }
  check(DMDASetOwnershipRanges(dm_, counts[0].data(), counts[1].data(), counts[2].data()));
  check(DMDASetDof(dm_, 1));
  check(DMDASetStencilWidth(dm_, 0));  // The halo is ours, since it also crosses the poles.
  check(DMSetUp(dm_));

  std::array<PetscInt, 6> corners{};
  check(DMDAGetCorners(dm_, corners.data(), &corners[1], &corners[2], &corners[3], &corners[4],
                       &corners[5]));
  block_ = {{corners[0], corners[1], corners[2]}, {corners[3], corners[4], corners[5]}};
  own_cells_ = block_.count[0] * block_.count[1] * block_.count[2];
}

void Mesh::connect_own_cells() {
  const CellIndex stride{1, block_.count[0], block_.count[0] * block_.count[1]};
  indices_.resize(own_cells_);
  neighbours_.assign(own_cells_, no_neighbours);
  for (Index cell = 0; cell < own_cells_; ++cell) {
    for (Index axis = 0; axis < 3; ++axis) {
      const Index offset = cell / stride[axis] % block_.count[axis];
      indices_[cell][axis] = block_.first[axis] + offset;
      neighbours_[cell][axis] = {offset > 0 ? cell - stride[axis] : no_cell,
                                 offset + 1 < block_.count[axis] ? cell + stride[axis] : no_cell};
    }
  }
}

void Mesh::add_ghosts(Index cell, Index axis, Index side, std::vector<CellIndex>& sources) {
  for (Index layer = 0; layer < halo_width_; ++layer) {
    const Index ghost = std::ssize(indices_);
    CellIndex index = indices_[cell];
    index[axis] += side == lower_side ? -1 : 1;
    const Image image = image_of(geometry_, index, axis);
    indices_.push_back(index);
    sources.push_back(image.source);
    ghosts_.push_back({image.flips, image.open_wall});
    neighbours_.push_back(no_neighbours);
    neighbours_[cell][axis][side] = ghost;
    neighbours_[ghost][axis][1 - side] = cell;
    cell = ghost;
  }
}

void Mesh::find_wall_stencils() {
  for (Index number = 0; number < std::ssize(ghosts_); ++number) {
    Ghost& ghost = ghosts_[number];
    const Index cell = own_cells_ + number;
    for (Index axis = 0; axis < dimension() && ghost.open_wall; ++axis) {
      const Index position = index(cell)[axis];
      const Index side = position < 0 ? lower_side : upper_side;
      const Index layer = position < 0 ? -position : position - geometry_.cells(axis) + 1;
      if (layer <= 0 || geometry_.boundary(axis, side) != ghost.open_wall) {
        continue;
      }
      Index last = cell;
      for (Index crossed = 0; crossed < layer; ++crossed) {
        last = neighbour(last, axis, 1 - side);
      }
      ghost = {ghost.flips,
               ghost.open_wall,
               layer,
               axis,
               side,
               last,
               geometry_.cells(axis) > 1 ? neighbour(last, axis, 1 - side) : last};
    }
  }
}

PetscSFNode Mesh::owner_of(const CellIndex& index) const {
  Index rank = 0;
  Index cell = 0;
  for (Index axis = dimension() - 1; axis >= 0; --axis) {
    const std::vector<Index>& counts = ownership_[axis];
    Index slab = 0;
    Index offset = index[axis];
    while (offset >= counts[slab]) {
      offset -= counts[slab++];
    }
    rank = rank * std::ssize(counts) + slab;
    cell = cell * counts[slab] + offset;
  }
  return {static_cast<PetscInt>(rank), static_cast<PetscInt>(cell)};
}

void Mesh::fill_ghosts(const void* own_values, void* ghost_values,
                       std::size_t bytes_per_cell) const {
  halo_.broadcast(own_values, ghost_values, static_cast<Index>(bytes_per_cell / sizeof(double)));
}

}  // namespace nuboltz
