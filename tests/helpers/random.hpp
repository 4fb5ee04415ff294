#pragma once

#include <algorithm>
#include <cmath>
#include <nuboltz/momentum/direction_grid.hpp>
#include <nuboltz/spacetime/frame.hpp>
#include <nuboltz/support/constants.hpp>
#include <random>

namespace nuboltz::test {

/// Seeded inputs for property tests, the same with every standard library.
class Random {
 public:
  explicit Random(Index seed) : engine_(seed) {}

  double between(double lower, double upper) {
    return lower + (upper - lower) * 0x1p-53 * static_cast<double>(engine_() >> 11);
  }
  double log_between(double lower, double upper) {
    return std::exp(between(std::log(lower), std::log(upper)));
  }

  std::vector<double> values(Index count, double lower, double upper) {
    std::vector<double> result(count);
    std::generate(result.begin(), result.end(), [&] { return between(lower, upper); });
    return result;
  }

  std::vector<double> zeros_and_ones(Index count) {
    std::vector<double> result(count);
    std::generate(result.begin(), result.end(), [&] { return std::round(between(0, 1)); });
    return result;
  }

  /// Each inner face lies up to a quarter of a cell from its even place.
  Faces faces(double lower, double upper, Index cells) {
    Faces result = uniform_faces(lower, upper, cells);
    for (Index face = 1; face < cells; ++face) {
      result[face] += between(-0.25, 0.25) * (upper - lower) / static_cast<double>(cells);
    }
    return result;
  }

  DirectionGrid directions(Index theta_bins, Index phi_bins, Index reference_axis = 0) {
    return {faces(0, constants::pi, theta_bins), faces(0, 2 * constants::pi, phi_bins),
            reference_axis};
  }

  /// Its vectors have so many components that are not zero.
  Frame frame(Index components) {
    Frame result{between(0.6, 1), between(1, 1.3)};
    for (Index axis = 0; axis < components; ++axis) {
      result.shift[axis] = between(-0.1, 0.1);
      result.velocity[axis] = between(-0.3, 0.3);
    }
    return result;
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace nuboltz::test
