#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <nuboltz/support/range.hpp>
#include <vector>

namespace nuboltz {

/// Estimates how far an iteration's results are from their limits. A result that has changed by d
/// while the residual fell from r0 to r still lacks about d r/(r0 - r). So slow convergence counts
/// against it, which the residual alone would not show.
class ErrorEstimate {
 public:
  /// A result, and the size against which its changes count.
  struct Result {
    double value;
    double scale;
  };

  /// The largest relative change of any result.
  static double distance(const std::vector<Result>& results, const std::vector<Result>& earlier) {
    double largest = 0;
    for (std::size_t entry = 0; entry < results.size(); ++entry) {
      const auto& [value, scale] = results[entry];
      largest = std::max(largest, scale > 0 ? std::abs(value - earlier[entry].value) / scale : 0);
    }
    return largest;
  }

  void forget() { past_.clear(); }

  /// Takes the next iterate, and returns the largest relative error, at least the residual.
  double add(double residual, std::vector<Result> results) {
    constexpr std::size_t window = 4;
    constexpr double least_fall = 0.2;  // Of the residual; a stall would count without bound.
    constexpr double unproven = 1e3;    // A first iterate has nothing to compare with.
    double error = past_.empty() ? unproven * residual : residual;
    for (const auto& [earlier, old] : past_) {
      const double reach =
          residual / std::max({std::abs(earlier - residual), least_fall * residual, 1e-300});
      error = std::max(error, reach * distance(results, old));
    }
    past_.emplace_back(residual, std::move(results));
    if (past_.size() > window) {
      past_.pop_front();
    }
    return error;
  }

 private:
  std::deque<std::pair<double, std::vector<Result>>> past_;
};

}  // namespace nuboltz
