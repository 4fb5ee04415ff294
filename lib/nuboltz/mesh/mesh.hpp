#pragma once

#include <petscdm.h>

#include <compare>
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
};

/// Per axis, the number of cells in each slab of ranks along it. Empty lists stand for equal slabs.
using Ownership = std::array<std::vector<Index>, 3>;

/// One rank's view of the mesh: the local cells, which it owns, their neighbours, and a halo of
/// ghosts.
///
/// Each rank numbers its cells from 0, local cells first (axis 1 fastest, as in the DMDA's vectors)
/// and ghosts after them. Callers go by neighbour(), not by index arithmetic.
class Mesh {
 public:
  /// Throws InputError if the cells cannot be divided among the ranks.
  Mesh(MPI_Comm comm, Geometry geometry, Index halo_width = 2, const Ownership& ownership = {});

  [[nodiscard]] Index halo_width() const { return halo_width_; }
  [[nodiscard]] MPI_Comm comm() const { return comm_; }

  /// A DMDA with this mesh's division among the ranks, for a field of so many values in each cell.
  [[nodiscard]] petsc::Handle<DM, DMDestroy> field_dm(Index values_per_cell) const;
  [[nodiscard]] const Geometry& geometry() const { return geometry_; }
  [[nodiscard]] Index dimension() const { return geometry_.dimension(); }
  [[nodiscard]] const Block& block() const { return block_; }

  [[nodiscard]] const Ownership& ownership() const { return ownership_; }

  /// Gives axis 1 other faces, as many as before. What was derived from the old ones is stale.
  void move_faces(const Faces& faces) { geometry_.move_faces(faces); }

  [[nodiscard]] Index own_cells() const { return own_cells_; }
  [[nodiscard]] const std::vector<Ghost>& ghosts() const { return ghosts_; }

  /// A cell's index in the whole mesh; that of a ghost may lie outside the mesh.
  [[nodiscard]] const CellIndex& index(Index cell) const { return indices_[cell]; }

  /// The cell across a face. It is defined for local cells, and for ghosts along the axis on which
  /// they lie.
  [[nodiscard]] Index neighbour(Index cell, Index axis, Index side) const {
    return neighbours_[cell][axis][side];
  }

  /// Whether the face lies on a wall; see Geometry::has_wall().
  [[nodiscard]] bool is_on_wall(const Face& face) const {
    return index(face.cell)[face.axis] == face.side * (geometry_.cells(face.axis) - 1) &&
           geometry_.has_wall(face.axis, face.side);
  }
  [[nodiscard]] const std::vector<Face>& wall_faces() const { return wall_faces_; }

  /// The rank that owns a cell of the whole mesh, and the cell's number there.
  [[nodiscard]] PetscSFNode owner_of(const CellIndex& index) const;

  /// Per ghost: owner_of() the cell of which it is an image.
  [[nodiscard]] const std::vector<PetscSFNode>& ghost_owners() const { return ghost_owners_; }

  /// Copies each ghost's values from its source, without flipping them. All ranks must call it.
  void fill_ghosts(const void* own_values, void* ghost_values, std::size_t bytes_per_cell) const;

 private:
  void partition(const Ownership& wanted);
  void connect_own_cells();
  void add_ghosts(Index cell, Index axis, Index side, std::vector<CellIndex>& sources);
  void find_wall_stencils();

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
};

}  // namespace nuboltz
