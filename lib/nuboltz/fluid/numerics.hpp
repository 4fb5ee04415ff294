#pragma once

#include <algorithm>
#include <cmath>
#include <nuboltz/support/faces.hpp>

namespace nuboltz::numerics {

constexpr double square(double x) { return x * x; }
constexpr double cube(double x) { return x * x * x; }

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
