#include <nuboltz/mesh/cell_map.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {
namespace {

PetscSFNode owner_of_number(const Mesh& mesh, Index cell) {
  Leaf leaf{0, {}};
  const Geometry& geometry = mesh.geometry();
  Block box{{}, {geometry.cells(0), geometry.cells(1), geometry.cells(2)}};
  if (mesh.is_refined()) {
    leaf = mesh.forest().leaves[cell / mesh.cells_per_leaf()];
    box = mesh.cells_of(leaf);
  }
  for (Index axis = 0; axis < 3; ++axis) {
    box.first[axis] += cell % box.count[axis];
    cell /= box.count[axis];
  }
  return mesh.owner_of(box.first, leaf.level);
}

}  // namespace

std::vector<Index> cells_of(const Geometry& geometry, const Block& block) {
  std::vector<Index> cells(block.count[0] * block.count[1] * block.count[2]);
  for (Index entry = 0; entry < std::ssize(cells); ++entry) {
    Index rest = entry;
    Index stride = 1;
    for (Index axis = 0; axis < 3 && cells[entry] != CellMap::skipped; ++axis) {
      const Index position = block.first[axis] + rest % block.count[axis];
      const bool is_inside = position >= 0 && position < geometry.cells(axis);
      cells[entry] = is_inside ? cells[entry] + stride * position : CellMap::skipped;
      rest /= block.count[axis];
      stride *= geometry.cells(axis);
    }
  }
  return cells;
}

CellMap::CellMap(const Mesh& mesh, std::span<const Index> cells)
    : comm_(mesh.comm()), size_(std::ssize(cells)), own_cells_(mesh.own_cells()) {
  std::vector<PetscSFNode> owners;
  std::vector<PetscInt> places;
  failing_together(comm_, [&] {
    for (Index entry = 0; entry < size_; ++entry) {
      const Index cell = cells[entry];
      if (cell < skipped || cell >= mesh.total_cells()) {
        throw InputError("the host holds cell ", cell, ", expected 0 to ", mesh.total_cells() - 1,
                         ", or -1 for none");
      }
      if (cell != skipped) {
        owners.push_back(owner_of_number(mesh, cell));
        places.push_back(static_cast<PetscInt>(entry));
      }
    }
  });
  forest_ = petsc::StarForest(comm_, own_cells_, std::move(owners), std::move(places));

  std::vector<double> holders(own_cells_);
  forest_.reduce(std::vector<double>(size_, 1).data(), holders.data(), 1, MPI_SUM);
  if (const auto lacking = std::ranges::find(holders, 0); lacking != holders.end()) {
    missing_ = mesh.describe(lacking - holders.begin());
  }
  has_copies_ = reduced(comm_, std::ranges::max(holders), MPI_MAX) > 1;
}

void CellMap::require_size(Index found, Index cells, Index per_cell,
                           const std::string& name) const {
  failing_together(comm_, [&] {
    if (found != cells * per_cell) {
      throw InputError(name, ": got ", found, " values on rank ", rank_in(comm_), ", expected ",
                       per_cell, " for each of its ", cells, " cells");
    }
  });
}

std::vector<double> CellMap::from_host(std::span<const double> values, Index per_cell,
                                       const std::string& name) const {
  require_size(std::ssize(values), size_, per_cell, name);
  std::vector<double> own(own_cells_ * per_cell);
  forest_.reduce(values.data(), own.data(), per_cell, MPI_REPLACE);
  std::vector<double> taken;
  if (has_copies_) {
    taken.assign(values.begin(), values.end());
    forest_.broadcast(own.data(), taken.data(), per_cell);
  }
  failing_together(comm_, [&] {
    if (!missing_.empty()) {
      throw InputError(name, ": no rank of the host holds ", missing_);
    }
    for (Index entry = 0; entry < std::ssize(taken); ++entry) {
      if (taken[entry] != values[entry] &&
          !(std::isnan(taken[entry]) && std::isnan(values[entry]))) {
        throw InputError(name, ": entry ", entry / per_cell, " of rank ", rank_in(comm_), " holds ",
                         values[entry], ", but another copy of that cell holds ", taken[entry]);
      }
    }
  });
  return own;
}

void CellMap::to_host(std::span<const double> own, Index per_cell, std::span<double> values) const {
  require_size(std::ssize(own), own_cells_, per_cell, "nuboltz's values");
  require_size(std::ssize(values), size_, per_cell, "the host's array");
  forest_.broadcast(own.data(), values.data(), per_cell);
}

}  // namespace nuboltz
