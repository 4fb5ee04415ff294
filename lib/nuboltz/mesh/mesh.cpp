#include <petscdmda.h>

#include <nuboltz/mesh/mesh.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/petsc/silence.hpp>

namespace nuboltz {
namespace {

using petsc::check;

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

Mesh::Mesh(MPI_Comm comm, Geometry geometry, Index halo_width, const Ownership& ownership,
           Forest forest)
    : comm_(comm),
      geometry_(std::move(geometry)),
      halo_width_(halo_width),
      forest_(std::move(forest)) {
  if (is_refined()) {
    partition_forest(ownership);
    connect_blocks();
  } else {
    partition(ownership);
    connect_own_cells();
  }
  for (Index cell = 0; cell < own_cells_; ++cell) {
    for (Index number = 0; number < 2 * dimension(); ++number) {
      const Face face{cell, number / 2, number % 2};
      if (neighbour(cell, face.axis, face.side) == no_cell) {
        add_ghosts(face);
      }
      if (is_on_wall(face)) {
        wall_faces_.push_back(face);
      }
    }
  }
  find_wall_stencils();
  halo_ = petsc::StarForest(comm_, own_cells_, ghost_owners_);
}

Mesh::Mesh(Geometry geometry, const Block& box)
    : comm_(PETSC_COMM_SELF),
      geometry_(std::move(geometry)),
      halo_width_(0),
      block_(box),
      own_cells_(box.count[0] * box.count[1] * box.count[2]) {
  connect_own_cells();
}

std::string Mesh::describe(Index cell) const {
  return geometry_of(cell).describe(index(cell)) +
         (is_refined() ? text(" of level ", level(cell)) : "");
}

Index Mesh::cells_around(Index cell) const {
  Index count = 0;
  for (Index face = 0; face < 2 * dimension(); ++face) {
    count += std::ssize(across({cell, face / 2, face % 2}));
  }
  return count;
}

Index Mesh::cell_in_sweep(unsigned descending, Index turn) const {
  const CellIndex count = is_refined() ? cells_of({}).count : block_.count;
  const Index size = count[0] * count[1] * count[2];
  Index cell = is_refined() ? sweep_orders_[descending][turn / size] * size : 0;
  for (Index axis = 0, stride = 1; axis < 3; stride *= count[axis++]) {
    const Index place = turn / stride % count[axis];
    const bool falls = (descending >> static_cast<unsigned>(axis) & 1U) != 0;
    cell += stride * (falls ? count[axis] - 1 - place : place);
  }
  return cell;
}

petsc::Handle<DM, DMDestroy> Mesh::field_dm(Index values_per_cell) const {
  petsc::Handle<DM, DMDestroy> field;
  // PETSc would answer -dm_view at once, before the field's owner can.
  const petsc::Silence silence(true);
  if (is_refined()) {
    field = block_plex(values_per_cell);
  } else {
    check(DMDACreateCompatibleDMDA(dm_, static_cast<PetscInt>(values_per_cell), field.target()));
  }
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

Index Mesh::add_ghost(Index level, const CellIndex& index, Ghost ghost, PetscSFNode owner) {
  indices_.push_back(index);
  ghosts_.push_back(std::move(ghost));
  ghost_owners_.push_back(owner);
  neighbours_.push_back(no_neighbours);
  if (is_refined()) {
    levels_.push_back(level);
  }
  return std::ssize(indices_) - 1;
}

void Mesh::add_ghosts(const Face& face) {
  auto [cell, axis, side] = face;
  const Index own_level = level(cell);
  for (Index layer = 0; layer < halo_width_; ++layer) {
    CellIndex index = indices_[cell];
    index[axis] += side == lower_side ? -1 : 1;
    const Image image = image_of(geometry_at(own_level), index, axis);
    const Index ghost = has_cell(own_level, image.source)
                            ? add_ghost(own_level, index, {image.flips, image.open_wall},
                                        owner_of(image.source, own_level))
                            : add_blend({own_level, index}, image);
    neighbours_[cell][axis][side] = ghost;
    neighbours_[ghost][axis][1 - side] = cell;
    cell = ghost;
  }
  if (is_refined()) {
    find_interface(face);
  }
}

void Mesh::find_wall_stencils() {
  for (Index number = 0; number < std::ssize(ghosts_); ++number) {
    Ghost& ghost = ghosts_[number];
    const Index cell = own_cells_ + number;
    for (Index axis = 0; axis < dimension() && ghost.open_wall; ++axis) {
      const Index position = index(cell)[axis];
      const Index side = position < 0 ? lower_side : upper_side;
      const Index layer = position < 0 ? -position : position - geometry_of(cell).cells(axis) + 1;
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

PetscSFNode Mesh::owner_of(const CellIndex& index, Index level) const {
  if (is_refined()) {
    const Index width = forest_.block_cells;
    const Index leaf =
        leaf_numbers_.at({level, {index[0] / width, index[1] / width, index[2] / width}});
    const auto end = std::ranges::upper_bound(leaf_ends_, leaf);
    const Index offset = index[0] % width + width * (index[1] % width + width * (index[2] % width));
    const Index first = end == leaf_ends_.begin() ? 0 : end[-1];
    return {static_cast<PetscInt>(end - leaf_ends_.begin()),
            static_cast<PetscInt>((leaf - first) * cells_per_leaf() + offset)};
  }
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
