// The DMPlex of a refined mesh has one dimension: its cells are the blocks, and each pair that
// shares a face shares one point. A block holds all its unknowns. Halos do not go through it, as it
// would copy whole blocks.

#include <petscdmplex.h>

#include <nuboltz/mesh/mesh.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <numeric>

namespace nuboltz {
namespace {

/// The rank's blocks, then those of other ranks that touch them.
struct BlockGraph {
  explicit BlockGraph(const Mesh& mesh) : cones(mesh.own_leaves().size()) {
    std::map<std::pair<PetscInt, PetscInt>, PetscInt> ghosts;
    std::set<std::pair<PetscInt, PetscInt>> pairs;
    const auto size = static_cast<PetscInt>(mesh.cells_per_leaf());
    const auto block_of = [&](Index cell) {
      const PetscSFNode owner = cell < mesh.own_cells()
                                    ? PetscSFNode{rank_in(mesh.comm()), static_cast<PetscInt>(cell)}
                                    : mesh.ghost_owners()[cell - mesh.own_cells()];
      if (owner.rank == rank_in(mesh.comm())) {
        return owner.index / size;
      }
      const auto [entry, is_new] =
          ghosts.try_emplace({owner.rank, owner.index / size}, static_cast<PetscInt>(cones.size()));
      if (is_new) {
        cones.emplace_back();
        owners.push_back({owner.rank, owner.index / size});
      }
      return entry->second;
    };
    for (Index number = 0; number < 2 * mesh.dimension() * mesh.own_cells(); ++number) {
      const Index cell = number / (2 * mesh.dimension());
      for (const Index other : mesh.across({cell, number / 2 % mesh.dimension(), number % 2})) {
        const std::pair<PetscInt, PetscInt> pair = std::minmax({block_of(cell), block_of(other)});
        if (pair.first != pair.second && pairs.insert(pair).second) {
          cones[pair.first].push_back(joints);
          cones[pair.second].push_back(joints++);
        }
      }
    }
  }

  std::vector<std::vector<PetscInt>> cones;  ///< Per block: its joints, counted from 0.
  std::vector<PetscSFNode> owners;           ///< Of the other ranks' blocks.
  PetscInt joints = 0;
};

}  // namespace

petsc::Handle<DM, DMDestroy> Mesh::block_plex(Index values_per_cell) const {
  using petsc::check;
  BlockGraph graph(*this);
  const auto blocks = static_cast<PetscInt>(graph.cones.size());
  const auto own = static_cast<PetscInt>(own_leaves().size());
  const PetscInt points = blocks + graph.joints;
  petsc::Handle<DM, DMDestroy> plex;
  check(DMPlexCreate(comm_, plex.target()));
  check(PetscObjectSetName(reinterpret_cast<PetscObject>(static_cast<DM>(plex)), "blocks"));
  check(DMSetDimension(plex, 1));
  check(DMPlexSetChart(plex, 0, points));
  for (PetscInt block = 0; block < blocks; ++block) {
    check(DMPlexSetConeSize(plex, block, static_cast<PetscInt>(graph.cones[block].size())));
  }
  check(DMSetUp(plex));
  for (PetscInt block = 0; block < blocks; ++block) {
    std::ranges::for_each(graph.cones[block], [=](PetscInt& joint) { joint += blocks; });
    if (!graph.cones[block].empty()) {
      check(DMPlexSetCone(plex, block, graph.cones[block].data()));
    }
  }
  check(DMPlexSymmetrize(plex));
  check(DMPlexStratify(plex));
  check(DMCreateLabel(plex, "celltype"));  // Else PETSc would look for a shape with each cone.
  check(DMCreateLabel(plex, "level"));
  for (PetscInt point = 0; point < points; ++point) {
    check(DMPlexSetCellType(plex, point, point < blocks ? DM_POLYTOPE_SEGMENT : DM_POLYTOPE_POINT));
    if (point < own) {
      check(
          DMSetLabelValue(plex, "level", point, static_cast<PetscInt>(own_leaves()[point].level)));
    }
  }

  std::vector<PetscInt> ghosts(blocks - own);
  std::iota(ghosts.begin(), ghosts.end(), own);
  PetscSF shared = nullptr;
  check(DMGetPointSF(plex, &shared));
  check(PetscSFSetGraph(shared, points, blocks - own, ghosts.data(), PETSC_COPY_VALUES,
                        graph.owners.data(), PETSC_COPY_VALUES));
  petsc::Handle<PetscSection, PetscSectionDestroy> section;
  check(PetscSectionCreate(comm_, section.target()));
  check(PetscSectionSetChart(section, 0, points));
  for (PetscInt block = 0; block < blocks; ++block) {
    check(PetscSectionSetDof(section, block,
                             static_cast<PetscInt>(cells_per_leaf() * values_per_cell)));
  }
  check(PetscSectionSetUp(section));
  check(DMSetLocalSection(plex, section));
  return plex;
}

}  // namespace nuboltz
