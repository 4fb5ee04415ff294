#pragma once

#include <petscdm.h>
#include <petscsf.h>

#include <map>
#include <nuboltz/mesh/ghosts.hpp>
#include <nuboltz/petsc/handles.hpp>

namespace nuboltz {

/// The box of cells that a rank owns.
struct Block {
  CellIndex first;
  CellIndex count;
};

/// A cell of the halo: a copy of another rank's cell, or an image behind a boundary.
struct Ghost {
  Flips flips;
  std::optional<Boundary> open_wall;  ///< Vacuum or inflow, if it lies beyond one.

  /// Straight behind an open wall: the two cells before that, from which smooth fields are
  /// extrapolated. They are the same if the axis has one cell. Otherwise `layer` is 0.
  Index layer = 0;
  Index axis = 0;
  Index side = 0;
  Index last = 0;
  Index previous = 0;
};

/// One rank's view of the mesh: its own cells, their neighbours, and a halo.
///
/// Cells are numbered locally, own cells first (axis 1 fastest, as in the DMDA's vectors) and
/// ghosts after them. Callers go by neighbour(), not by index arithmetic.
class Mesh {
 public:
  /// Throws InputError if the cells cannot be divided among the ranks.
  Mesh(MPI_Comm comm, Geometry geometry, Index values_per_cell, Index halo_width = 2);

  [[nodiscard]] Index halo_width() const { return halo_width_; }
  [[nodiscard]] MPI_Comm comm() const { return comm_; }
  [[nodiscard]] DM dm() const { return dm_; }
  [[nodiscard]] const Geometry& geometry() const { return geometry_; }
  [[nodiscard]] Index dimension() const { return geometry_.dimension(); }
  [[nodiscard]] const Block& block() const { return block_; }

  [[nodiscard]] Index own_cells() const { return own_cells_; }
  [[nodiscard]] const std::vector<Ghost>& ghosts() const { return ghosts_; }

  /// The global index; that of a ghost may lie outside the mesh.
  [[nodiscard]] const CellIndex& index(Index cell) const { return indices_[cell]; }

  /// Defined for own cells, and for ghosts along the axis on which they lie.
  [[nodiscard]] Index neighbour(Index cell, Index axis, Index side) const {
    return neighbours_[cell][axis][side];
  }

  /// Copies each ghost's values from its source, without flipping them. Collective.
  void fill_ghosts(const void* own_values, void* ghost_values, std::size_t bytes_per_cell) const;

 private:
  /// An MPI type for the bytes of one cell.
  class CellType {
   public:
    explicit CellType(std::size_t bytes);
    ~CellType();
    CellType(const CellType&) = delete;
    CellType& operator=(const CellType&) = delete;
    [[nodiscard]] MPI_Datatype get() const { return type_; }

   private:
    MPI_Datatype type_ = MPI_DATATYPE_NULL;
  };

  void partition(Index values_per_cell);
  void connect_own_cells();
  void add_ghosts(Index cell, Index axis, Index side, std::vector<CellIndex>& sources);
  void find_wall_stencils();
  void plan_exchange(const std::vector<CellIndex>& sources);

  MPI_Comm comm_;
  Geometry geometry_;
  Index halo_width_;
  petsc::Handle<DM, DMDestroy> dm_;
  Block block_{};
  Index own_cells_ = 0;
  std::vector<CellIndex> indices_;
  std::vector<std::array<std::array<Index, 2>, 3>> neighbours_;
  std::vector<Ghost> ghosts_;
  mutable std::map<std::size_t, CellType> cell_types_;
  petsc::Handle<PetscSF, PetscSFDestroy> halo_;
};

}  // namespace nuboltz
