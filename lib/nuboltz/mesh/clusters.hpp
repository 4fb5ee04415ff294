#pragma once

#include <algorithm>
#include <bit>
#include <cstring>
#include <nuboltz/mesh/merge_plan.hpp>

namespace nuboltz {

/// The clusters that one rank touches. A cluster is a block of narrow cells, its members, that
/// stream as one cell; see MergePlan. It may lie on several ranks, and then each has a copy.
/// Cells merge only if all of the block are of one level.
class Clusters {
 public:
  static constexpr Index none = -1;

  /// All ranks must call it.
  Clusters(const Mesh& mesh, const Merging& merging);
  Clusters(const Mesh& mesh, double widest_angle) : Clusters(mesh, Merging{widest_angle}) {}

  [[nodiscard]] Index size() const { return std::ssize(blocks_); }
  [[nodiscard]] const Block& block(Index cluster) const { return blocks_[cluster]; }

  /// The cluster of a local cell or of a ghost beside one, or `none`. Beyond a wall only a mirror
  /// image has a cluster.
  [[nodiscard]] Index of(Index cell) const { return cluster_of_[cell]; }

  /// The local cells that belong to a cluster.
  [[nodiscard]] const std::vector<Index>& members() const { return members_; }

  /// Whether a face of a member lies within its cluster.
  [[nodiscard]] bool is_inner_face(const Face& face) const;

  /// Reduces an array [cluster][value] over each cluster's copies. All ranks must call it.
  void combine(std::vector<double>& values, Index per_cluster, MPI_Op operation = MPI_SUM) const;

  /// For each cluster, the sum of part_of(cell) over its members. A part is a struct of doubles.
  /// All ranks must call it.
  template <class Part, class Function>
  std::vector<Part> sums(const Function& part_of) const {
    using Row = std::array<double, sizeof(Part) / sizeof(double)>;
    constexpr Index length = std::tuple_size_v<Row>;
    std::vector<double> values(size() * length);
    for (const Index cell : members_) {
      const auto row = std::bit_cast<Row>(part_of(cell));
      double* sum = &values[of(cell) * length];
      std::transform(row.begin(), row.end(), sum, sum, std::plus());
    }
    combine(values, length);
    std::vector<Part> parts(size());
    if (!parts.empty()) {
      std::memcpy(static_cast<void*>(parts.data()), values.data(), values.size() * sizeof(double));
    }
    return parts;
  }

 private:
  void find_members(const Merging& merging);
  void plan_exchange();

  const Mesh& mesh_;
  std::vector<Block> blocks_;
  std::vector<Index> levels_;
  std::vector<Index> cluster_of_;
  std::vector<Index> members_;
  bool any_is_shared_ = false;
  /// Links each copy of a cluster to that on the rank of its first cell.
  petsc::StarForest copies_;
};

}  // namespace nuboltz
