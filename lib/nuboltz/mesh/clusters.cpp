#include <nuboltz/mesh/clusters.hpp>
#include <nuboltz/mesh/merge_plan.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {
namespace {

bool is_of_one_level(const Mesh& mesh, Index level, const Block& block) {
  const auto& [first, count] = block;
  for (Index cell = 0; mesh.is_refined() && cell < count[0] * count[1] * count[2]; ++cell) {
    if (!mesh.has_cell(level, {first[0] + cell % count[0], first[1] + cell / count[0] % count[1],
                               first[2] + cell / (count[0] * count[1])})) {
      return false;
    }
  }
  return true;
}

}  // namespace

Clusters::Clusters(const Mesh& mesh, const Merging& merging)
    : mesh_(mesh), cluster_of_(mesh.own_cells() + mesh.ghosts().size(), none) {
  if (merging.angle > 0) {
    find_members(merging);
    plan_exchange();
  }
}

void Clusters::find_members(const Merging& merging) {
  std::vector<MergePlan> plans;
  for (Index level = 0; level < mesh_.forest().levels; ++level) {
    plans.emplace_back(mesh_.geometry_at(level), merging);
  }
  std::map<Leaf, Index> numbers;
  const auto assign = [&](Index cell, const CellIndex& source) {
    const Index level = mesh_.level(cell);
    const Block block = plans[level].block_of(source);
    if (block.count == CellIndex{1, 1, 1}) {
      return;
    }
    const auto [entry, is_new] = numbers.try_emplace({level, block.first}, none);
    if (is_new && is_of_one_level(mesh_, level, block)) {
      entry->second = size();
      blocks_.push_back(block);
      levels_.push_back(level);
    }
    cluster_of_[cell] = entry->second;
  };
  for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
    assign(cell, mesh_.index(cell));
    if (of(cell) != none) {
      members_.push_back(cell);
    }
    for (Index face = 0; face < 2 * mesh_.dimension(); ++face) {
      const Index axis = face / 2;
      const Index beyond = mesh_.across({cell, axis, face % 2})[0];
      const Geometry& geometry = mesh_.geometry_of(beyond);
      const Index position = mesh_.index(beyond)[axis];
      const Boundary wall = geometry.boundary(axis, face % 2);
      const bool goes_on = (position >= 0 && position < geometry.cells(axis)) ||
                           wall == Boundary::periodic || wall == Boundary::reflect;
      if (beyond >= mesh_.own_cells() && goes_on) {
        assign(beyond, image_of(geometry, mesh_.index(beyond), axis).source);
      }
    }
  }
}

void Clusters::plan_exchange() {
  std::vector<PetscInt> copies;
  std::vector<PetscSFNode> owners;
  for (Index cluster = 0; cluster < size(); ++cluster) {
    const PetscSFNode owner = mesh_.owner_of(blocks_[cluster].first, levels_[cluster]);
    if (owner.rank != rank_in(mesh_.comm())) {
      copies.push_back(static_cast<PetscInt>(cluster));
      owners.push_back(owner);
    }
  }
  any_is_shared_ = reduced(mesh_.comm(), static_cast<double>(copies.size()), MPI_MAX) > 0;

  // Each owner tells its own number for the cluster.
  const std::vector<double> own_numbers(cluster_of_.begin(), cluster_of_.end());
  std::vector<double> numbers(owners.size());
  petsc::StarForest(mesh_.comm(), mesh_.own_cells(), owners)
      .broadcast(own_numbers.data(), numbers.data(), 1);
  for (std::size_t copy = 0; copy < owners.size(); ++copy) {
    owners[copy].index = static_cast<PetscInt>(numbers[copy]);
  }
  copies_ = petsc::StarForest(mesh_.comm(), size(), owners, copies);
}

bool Clusters::is_inner_face(const Face& face) const {
  const Index beyond = mesh_.neighbour(face.cell, face.axis, face.side);
  return of(beyond) == of(face.cell) &&
         (beyond < mesh_.own_cells() ||
          mesh_.ghosts()[beyond - mesh_.own_cells()].flips == Flips{});
}

void Clusters::combine(std::vector<double>& values, Index per_cluster, MPI_Op operation) const {
  if (any_is_shared_) {
    copies_.reduce(values.data(), values.data(), per_cluster, operation);
    copies_.broadcast(values.data(), values.data(), per_cluster);
  }
}

}  // namespace nuboltz
