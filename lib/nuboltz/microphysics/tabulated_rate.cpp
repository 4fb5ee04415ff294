#include <cmath>
#include <limits>
#include <nuboltz/microphysics/tabulated_rate.hpp>

namespace nuboltz {
namespace {

constexpr double logarithm_of_zero = -std::numeric_limits<double>::infinity();

/// Weighted sums over the corners where a rate is not zero.
struct CornerSums {
  double weight = 0;
  double logarithm = 0;
  double mean_cosine = 0;
};

}  // namespace

TabulatedRate::TabulatedRate(std::span<const double> values, std::span<const double> mean_cosines,
                             Index nodes, std::span<const Index> rows, double floor)
    : rows_(std::ssize(rows)) {
  std::vector<double> logarithms;
  std::vector<double> cosines;
  logarithms.reserve(nodes * rows_);
  cosines.reserve(mean_cosines.empty() ? 0 : nodes * rows_);
  for (Index node = 0; node < nodes; ++node) {
    for (const Index row : rows) {
      const double value = values[row * nodes + node];
      logarithms.push_back(value > floor ? std::log(value) : logarithm_of_zero);
      if (!mean_cosines.empty()) {
        cosines.push_back(mean_cosines[row * nodes + node]);
      }
    }
  }
  logarithms_ = NodeArray(std::move(logarithms));
  mean_cosines_ = NodeArray(std::move(cosines));
}

bool TabulatedRate::share(const NodeRanks& node) {
  node.hand_out(rows_);
  const bool is_shared = logarithms_.share(node);
  return mean_cosines_.share(node) && is_shared;
}

std::vector<double> TabulatedRate::at(const TableStencil& state,
                                      std::span<const TableStencil> targets) const {
  const bool is_anisotropic = !mean_cosines_.empty();
  std::vector<CornerSums> by_row(rows_);
  for (const auto [node, weight] : state) {
    for (Index row = 0; row < rows_; ++row) {
      const Index entry = node * rows_ + row;
      if (logarithms_[entry] != logarithm_of_zero) {
        by_row[row].weight += weight;
        by_row[row].logarithm += weight * logarithms_[entry];
        by_row[row].mean_cosine += is_anisotropic ? weight * mean_cosines_[entry] : 0;
      }
    }
  }

  std::vector<double> result((is_anisotropic ? 2 : 1) * targets.size());
  for (std::size_t target = 0; target < targets.size(); ++target) {
    CornerSums sums;
    for (const auto [row, weight] : targets[target]) {
      sums.weight += weight * by_row[row].weight;
      sums.logarithm += weight * by_row[row].logarithm;
      sums.mean_cosine += weight * by_row[row].mean_cosine;
    }
    if (sums.weight > 0) {
      const double mean = std::exp(sums.logarithm / sums.weight);
      result[target] = mean * sums.weight;
      if (is_anisotropic) {
        result[targets.size() + target] = mean * sums.mean_cosine;
      }
    }
  }
  return result;
}

}  // namespace nuboltz
