#pragma once

#include <nuboltz/mesh/mesh.hpp>
#include <span>

namespace nuboltz {

/// Moves values between the cells that a host code keeps on each rank and those that nuboltz does.
/// Arrays are [cell][value]. All calls are collective, and throw InputError on all ranks together.
class CellMap {
 public:
  /// Stands in a host's list for an entry that is no cell of the mesh, such as a ghost zone.
  static constexpr Index skipped = -1;

  /// `cells` has, for each entry of the host's arrays on this rank, the cell's number in the whole
  /// mesh: i + n1 (j + n2 k), counted from 0. A refined mesh counts so within each block, and the
  /// blocks in the order of its forest. Any number of ranks may hold a cell.
  CellMap(const Mesh& mesh, std::span<const Index> cells);

  /// The number of entries in the host's arrays on this rank.
  [[nodiscard]] Index size() const { return size_; }

  /// The host's values on nuboltz's own cells. Each cell must be held, and its copies must agree.
  /// `name` stands for the values in messages.
  [[nodiscard]] std::vector<double> from_host(std::span<const double> values, Index per_cell,
                                              const std::string& name = "the values") const;

  /// The reverse. Skipped entries keep their values.
  void to_host(std::span<const double> own, Index per_cell, std::span<double> values) const;

 private:
  void require_size(Index found, Index cells, Index per_cell, const std::string& name) const;

  MPI_Comm comm_;
  Index size_;
  Index own_cells_;
  petsc::StarForest forest_;
  std::string missing_;  ///< The first own cell that no rank of the host holds; else empty.
  bool has_copies_ = false;
};

/// The numbers in the whole mesh of a box of cells, axis 1 fastest. Where the box reaches beyond
/// the mesh, they are CellMap::skipped.
std::vector<Index> cells_of(const Geometry& geometry, const Block& block);

}  // namespace nuboltz
