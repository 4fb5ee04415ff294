#pragma once

#include <nuboltz/background/background.hpp>
#include <nuboltz/transport/streaming.hpp>

namespace nuboltz {

/// Brings the fields of a refined mesh's local cells to the local cells of another forest, whose
/// levels differ by at most 1. Each rank splits or joins its own cells, and sends the results.
///
/// The new frames are those in which the states of the smaller cells add up to the larger one's, in
/// every direction. Means with those weights then keep both particles and holes. All calls are
/// collective.
class BlockTransfer {
 public:
  /// Keeps references to all arguments.
  BlockTransfer(const PhaseSpace& space, const Background& background, const Mesh& target);

  /// The matter keeps its baryons, and its other fields their sums over the mass.
  [[nodiscard]] Background background() const;

  /// An f, or the conserved moments. Split cells get limited slopes.
  /// `carried` is [cell][most_species], and may be null. It takes up the change of the energy,
  /// and then goes through sums().
  [[nodiscard]] std::vector<double> field(const double* f, std::vector<double>* carried) const;

  /// Any other values per bin, as a backlog, in the same way but without slopes.
  [[nodiscard]] std::vector<double> per_bin(const double* values,
                                            std::vector<double>* carried) const;

  /// Any values per cell, as means over the proper volume without slopes.
  [[nodiscard]] std::vector<double> means(const std::vector<double>& values) const;

  /// Values per cell that add up, and that split cells share by their proper volumes.
  [[nodiscard]] std::vector<double> sums(const std::vector<double>& values) const;

 private:
  /// Local cells that become new ones: one stays, one splits, or several join.
  struct Family {
    std::vector<Index> cells;
    Index first_result;
    Index results;
  };

  /// Sets a weight for each value of a cell with this CellCoefficients::mass. That is an old
  /// cell or a result, and the other index is negative.
  using Weigher =
      std::function<void(const Vector4& mass, Index old_cell, Index result, double* weights)>;

  /// What values may be, and whether they have slopes.
  struct Rule {
    Index size;
    const double* values;
    Weigher weigh;
    bool has_slopes;
    Index bounded = 0;  ///< So many of the first values stay in [0, most].
    double most = Range::unbounded;
    bool is_radiation = false;
  };

  void find_families();
  void set_frames();
  [[nodiscard]] std::vector<double> remap(const Rule& rule) const;
  void join(const Rule& rule, const Family& family, double* result) const;
  void split(const Rule& rule, const Family& family, const std::function<const double*(Index)>& of,
             double* results) const;
  [[nodiscard]] std::vector<double> remap_bins(const double* values, bool has_slopes,
                                               std::vector<double>* carried) const;
  [[nodiscard]] std::vector<double> sent(const std::vector<double>& results) const;

  const PhaseSpace& space_;
  const Background& background_;
  const Mesh& target_;
  std::vector<Family> families_;
  std::vector<Leaf> results_;  ///< The level and index of each new cell.
  std::vector<Vector4> old_masses_, masses_;
  std::vector<Frame> frames_;    ///< Of the results.
  std::vector<bool> is_smooth_;  ///< Per local cell: whether it and its neighbours are not excised.
  petsc::StarForest destinations_;
};

}  // namespace nuboltz
