#pragma once

#include <nuboltz/microphysics/table_axis.hpp>
#include <nuboltz/petsc/node_ranks.hpp>
#include <span>

namespace nuboltz {

/// An opacity or a kernel of one species, ready for interpolation in state and energy.
///
/// The rate is interpolated in its logarithm, so power laws are exact, and its mean cosine (degree
/// 1 over degree 0) linearly. Corners where the rate is zero are left out of both means, and the
/// result is multiplied by the weight of the others. So it falls continuously to zero there.
class TabulatedRate {
 public:
  TabulatedRate() = default;

  /// Copies the chosen rows from arrays [row][node]. Values up to `floor` count as zero.
  /// Without mean cosines there is only degree 0.
  TabulatedRate(std::span<const double> values, std::span<const double> mean_cosines, Index nodes,
                std::span<const Index> rows, double floor);

  /// The interpolated rate, as [degree][target]. The corners of `state` are nodes; those of a
  /// target count the chosen rows. A target without corners gets zero.
  [[nodiscard]] std::vector<double> at(const TableStencil& state,
                                       std::span<const TableStencil> targets) const;

  /// See NodeArray::share().
  bool share(const NodeRanks& node);

 private:
  // The arrays are [node][row], so that a state reads a few runs of memory.
  Index rows_ = 0;
  NodeArray<double> logarithms_;
  NodeArray<double> mean_cosines_;
};

}  // namespace nuboltz
