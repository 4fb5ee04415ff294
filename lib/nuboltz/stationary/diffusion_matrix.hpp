#pragma once

#include <nuboltz/mesh/mesh.hpp>
#include <nuboltz/petsc/handles.hpp>
#include <nuboltz/stationary/line_solver.hpp>
#include <optional>

namespace nuboltz {

/// Per local cell and ghost: its place among all ranks' cells, in the order of the ranks.
/// Collective.
std::vector<double> cell_numbers(const Mesh& mesh);

/// The matrix of a DiffusionCorrection, with its KSP, whose options start with -steady_diffusion_.
/// Each cell has the same rows: its groups, which are tied to those of its neighbours, and then any
/// unknowns of its matter. All calls that solve or finish are collective.
class DiffusionMatrix {
 public:
  struct Shape {
    Index groups;
    Index rows;
    Index entries_per_group;  ///< The most that a group's row has within its cell.
    /// Where the parts of a cell's rows end that are not tied to each other. It is empty unless the
    /// parts are dense.
    std::vector<Index> dense_ends;
  };

  DiffusionMatrix(const Mesh& mesh, const Shape& shape);

  void clear();
  void add(Index cell, const DensePart& part);
  void add(Index cell, Index row, Index column, double value) {
    add(cell, {row, 1, column, 1, &value});
  }
  /// Adds the entry that ties a group to the same one in a cell beyond a face.
  void tie(const Face& face, Index beyond, Index group, double value);

  /// Ends the adding. `weights` scale the error of each group, as [local cell][group].
  void finish(std::span<const double> weights);

  /// Replaces the right side, [local cell][row], by the solution.
  void solve(std::span<double> values);

 private:
  void create_solver(const Shape& shape);
  [[nodiscard]] PetscInt place(Index cell, Index row) const {
    return static_cast<PetscInt>(static_cast<Index>(numbers_[cell]) * rows_ + row);
  }

  const Mesh& mesh_;
  Index groups_;
  Index rows_;
  std::vector<double> numbers_;  ///< Per cell or ghost: its number in the whole mesh.
  petsc::Vector scales_;
  petsc::Vector row_scales_;
  petsc::Vector source_;
  petsc::Vector solution_;
  petsc::Matrix matrix_;
  bool fills_matrix_ = true;  ///< A LineSolver on its own takes the entries itself.
  std::optional<LineSolver> line_solver_;
  petsc::Handle<KSP, KSPDestroy> krylov_;
};

}  // namespace nuboltz
