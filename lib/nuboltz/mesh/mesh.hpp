#pragma once

#include <petscdm.h>

#include <compare>
#include <nuboltz/mesh/forest.hpp>
#include <nuboltz/mesh/ghosts.hpp>
#include <nuboltz/petsc/star_forest.hpp>

namespace nuboltz {

/// A box of cells, such as those that a rank owns.
struct Block {
  CellIndex first;
  CellIndex count;
};

/// A face of a local cell.
struct Face {
  Index cell;
  Index axis;
  Index side;

  /// 1 if a flux along the axis leaves the cell, else -1.
  [[nodiscard]] double outward() const { return side == upper_side ? 1 : -1; }
  auto operator<=>(const Face&) const = default;  // NOLINT(modernize-use-nullptr): clang 14 errs.
};

/// A cell of the halo: a copy of another rank's cell, or an image behind a boundary.
struct Ghost {
  Flips flips;
  std::optional<Boundary> open_wall;  ///< Vacuum or inflow, if it lies beyond one.

  /// For a ghost straight behind an open wall, `layer` counts from 1, and `last` and `previous` are
  /// the two cells before the wall, from which smooth fields are extrapolated. They are the same if
  /// the axis has one cell. For any other ghost `layer` is 0.
  Index layer = 0;
  Index axis = 0;
  Index side = 0;
  Index last = 0;
  Index previous = 0;

  /// If the mesh has another level there: the cells and weights whose sum it holds, before its
  /// flips. They are local cells, or ghosts that copy a cell. Its owner is that of one cell there.
  std::vector<std::pair<Index, double>> blend{};
};

/// The level of the cells beyond a face, against that of its own.
enum class Beyond { same, coarser, finer };

/// Per axis, the number of cells in each slab of ranks along it. Empty lists stand for equal slabs.
/// On a refined mesh the first list has each rank's number of blocks.
using Ownership = std::array<std::vector<Index>, 3>;

/// One rank's view of the mesh: the local cells, which it owns, their neighbours, and a halo of
/// ghosts.
///
/// Each rank numbers its cells from 0, local cells first (axis 1 fastest, as in the DMDA's vectors)
/// and ghosts after them. Callers go by neighbour(), not by index arithmetic.
///
/// A refined mesh has its local cells block by block. A cell's neighbours are all of its own level:
/// where the mesh has another, they are ghosts that blend the cells there.
class Mesh {
 public:
  /// Throws InputError if the cells cannot be divided among the ranks.
  Mesh(MPI_Comm comm, Geometry geometry, Index halo_width = 2, const Ownership& ownership = {},
       Forest forest = {});

  /// A box of cells on one rank, without any neighbours: what a Setup sees of one block.
  Mesh(Geometry geometry, const Block& box);

  [[nodiscard]] Index halo_width() const { return halo_width_; }
  [[nodiscard]] MPI_Comm comm() const { return comm_; }

  /// A DMDA, or a DMPlex of blocks, with this mesh's division among the ranks, for a field of so
  /// many values in each cell.
  [[nodiscard]] petsc::Handle<DM, DMDestroy> field_dm(Index values_per_cell) const;

  /// That of level 0.
  [[nodiscard]] const Geometry& geometry() const { return geometry_; }
  [[nodiscard]] const Geometry& geometry_at(Index level) const {
    return level == 0 ? geometry_ : finer_geometries_[level - 1];
  }

  /// The geometry in which a cell has its index().
  [[nodiscard]] const Geometry& geometry_of(Index cell) const { return geometry_at(level(cell)); }
  [[nodiscard]] Index level(Index cell) const { return is_refined() ? levels_[cell] : 0; }
  [[nodiscard]] CellGeometry flat(Index cell) const { return geometry_of(cell).cell(index(cell)); }
  [[nodiscard]] Extent extent(Index cell, Index axis) const {
    return extent_of(geometry_of(cell), axis, index(cell)[axis]);
  }
  [[nodiscard]] std::string describe(Index cell) const;

  [[nodiscard]] bool is_refined() const { return !forest_.leaves.empty(); }
  [[nodiscard]] bool is_one_box() const { return halo_width_ == 0; }
  [[nodiscard]] const Forest& forest() const { return forest_; }
  [[nodiscard]] Index total_cells() const {
    return is_refined() ? std::ssize(forest_.leaves) * cells_per_leaf() : geometry_.total_cells();
  }

  /// The rank's own leaves follow each other in the forest, from first_leaf() on.
  [[nodiscard]] Index first_leaf() const { return first_leaf_; }
  [[nodiscard]] std::span<const Leaf> own_leaves() const;
  [[nodiscard]] Block cells_of(const Leaf& leaf) const;
  [[nodiscard]] Index cells_per_leaf() const;

  /// Whether the mesh has this cell of a level, and neither finer nor coarser ones there.
  [[nodiscard]] bool has_cell(Index level, const CellIndex& index) const;

  [[nodiscard]] Beyond beyond(const Face& face) const {
    return is_refined() ? beyond_[face.cell][face.axis][face.side] : Beyond::same;
  }

  /// The cells that a local cell's face touches: its neighbour, the one coarser cell, or the finer
  /// ones.
  [[nodiscard]] std::span<const Index> across(const Face& face) const {
    return beyond(face) == Beyond::same
               ? std::span<const Index>(&neighbours_[face.cell][face.axis][face.side], 1)
               : across_.at(face);
  }

  /// The number of those over all faces.
  [[nodiscard]] Index cells_around(Index cell) const;

  /// The local cell of a turn in a sweep, which goes down the axes whose bits are set, and up the
  /// others. Each cell comes after the local ones behind it.
  [[nodiscard]] Index cell_in_sweep(unsigned descending, Index turn) const;

  [[nodiscard]] Index dimension() const { return geometry_.dimension(); }
  /// The rank's cells, unless the mesh is refined.
  [[nodiscard]] const Block& block() const { return block_; }

  [[nodiscard]] const Ownership& ownership() const { return ownership_; }

  /// Gives axis 1 other faces, as many as before. What was derived from the old ones is stale.
  void move_faces(const Faces& faces) { geometry_.move_faces(faces); }

  [[nodiscard]] Index own_cells() const { return own_cells_; }
  [[nodiscard]] const std::vector<Ghost>& ghosts() const { return ghosts_; }

  /// A cell's index in the whole mesh of its level; that of a ghost may lie outside the mesh.
  [[nodiscard]] const CellIndex& index(Index cell) const { return indices_[cell]; }

  /// The cell across a face. It is defined for local cells, and for ghosts along the axis on which
  /// they lie.
  [[nodiscard]] Index neighbour(Index cell, Index axis, Index side) const {
    return neighbours_[cell][axis][side];
  }

  /// Whether the face lies on a wall; see Geometry::has_wall().
  [[nodiscard]] bool is_on_wall(const Face& face) const {
    return index(face.cell)[face.axis] ==
               face.side * (geometry_of(face.cell).cells(face.axis) - 1) &&
           geometry_.has_wall(face.axis, face.side);
  }
  [[nodiscard]] const std::vector<Face>& wall_faces() const { return wall_faces_; }

  /// The rank that owns a cell of the whole mesh, and the cell's number there.
  [[nodiscard]] PetscSFNode owner_of(const CellIndex& index, Index level = 0) const;

  /// Per ghost: owner_of() the cell of which it is an image.
  [[nodiscard]] const std::vector<PetscSFNode>& ghost_owners() const { return ghost_owners_; }

  /// Copies each ghost's values from its source, without flipping them. All ranks must call it.
  void fill_ghosts(const void* own_values, void* ghost_values, std::size_t bytes_per_cell) const;

 private:
  static constexpr Index no_cell = -1;
  static constexpr std::array<std::array<Index, 2>, 3> no_neighbours{
      {{no_cell, no_cell}, {no_cell, no_cell}, {no_cell, no_cell}}};

  void partition(const Ownership& wanted);
  void connect_own_cells();
  void add_ghosts(const Face& face);
  Index add_ghost(Index level, const CellIndex& index, Ghost ghost, PetscSFNode owner);
  void find_wall_stencils();

  // Those of a refined mesh.
  void partition_forest(const Ownership& wanted);
  void connect_blocks();
  void find_interface(const Face& face);
  /// The local cell, or else the ghost that copies it.
  Index cell_at(const Leaf& cell);
  /// Adds the cells whose sum is the value in a cell of any level. A Leaf here stands for a cell.
  void add_terms(const Leaf& cell, double weight, std::map<Leaf, double>& terms) const;
  /// The cell of the mesh that holds such a cell, or else the first within it.
  [[nodiscard]] Leaf cell_near(Leaf cell) const;
  Index add_blend(const Leaf& place, const Image& image);
  [[nodiscard]] petsc::Handle<DM, DMDestroy> block_plex(Index values_per_cell) const;

  MPI_Comm comm_;
  Geometry geometry_;
  Index halo_width_;
  petsc::Handle<DM, DMDestroy> dm_;
  Ownership ownership_;
  Block block_{};
  Index own_cells_ = 0;
  std::vector<CellIndex> indices_;
  std::vector<std::array<std::array<Index, 2>, 3>> neighbours_;
  std::vector<Ghost> ghosts_;
  std::vector<PetscSFNode> ghost_owners_;
  std::vector<Face> wall_faces_;
  petsc::StarForest halo_;

  Forest forest_;
  std::vector<Geometry> finer_geometries_;
  std::map<Leaf, Index> leaf_numbers_;
  std::vector<Index> leaf_ends_;  ///< Per rank.
  Index first_leaf_ = 0;
  std::vector<Index> levels_;  ///< Per cell or ghost.
  std::vector<std::array<std::array<Beyond, 2>, 3>> beyond_;
  std::map<Face, std::vector<Index>> across_;
  std::map<Leaf, Index> copies_;                  ///< The ghosts of cell_at().
  std::vector<std::vector<Index>> sweep_orders_;  ///< Of the own leaves, by the descending axes.
};

}  // namespace nuboltz
