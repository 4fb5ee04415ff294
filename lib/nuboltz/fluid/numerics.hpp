#pragma once

#include <algorithm>
#include <cmath>
#include <nuboltz/support/faces.hpp>

namespace nuboltz::numerics {

constexpr double square(double x) { return x * x; }
constexpr double cube(double x) { return x * x * x; }

/// A root between two points at which the function differs in sign, to 1e-13 of their distance.
/// Ridders' method, which at least halves the bracket in each round.
template <class Function>
double bracketed_root(const Function& function, double first, double second) {
  const double tolerance = 1e-13 * std::abs(second - first);
  double at_first = function(first);
  double at_second = function(second);
  for (int round = 0; round < 50 && std::abs(second - first) > tolerance; ++round) {
    if (at_first == 0 || at_second == 0) {
      break;
    }
    const double middle = (first + second) / 2;
    const double at_middle = function(middle);
    const double next = middle + (middle - first) * std::copysign(1.0, at_first) * at_middle /
                                     std::sqrt(square(at_middle) - at_first * at_second);
    for (const auto& [point, value] : {std::pair(middle, at_middle), {next, function(next)}}) {
      const bool is_like_first = (value < 0) == (at_first < 0);
      (is_like_first ? first : second) = point;
      (is_like_first ? at_first : at_second) = value;
    }
  }
  return std::abs(at_first) < std::abs(at_second) ? first : second;
}

/// Interpolates between the rows of a table at one position; beyond them, values stay constant.
class Between {
 public:
  /// There are at least two positions, which increase.
  Between(std::span<const double> positions, double position)
      : row_(locate(positions, position)),
        fraction_(std::clamp((position - positions[row_]) / (positions[row_ + 1] - positions[row_]),
                             0.0, 1.0)) {}

  [[nodiscard]] double linear(std::span<const double> values) const {
    return std::lerp(values[row_], values[row_ + 1], fraction_);
  }

  /// Linear in the logarithm where both values are positive.
  [[nodiscard]] double geometric(std::span<const double> values) const {
    const auto [least, most] = std::minmax(values[row_], values[row_ + 1]);
    if (least <= 0) {
      return linear(values);
    }
    return std::clamp(values[row_] * std::pow(values[row_ + 1] / values[row_], fraction_), least,
                      most);
  }

 private:
  Index row_;
  double fraction_;
};

}  // namespace nuboltz::numerics
