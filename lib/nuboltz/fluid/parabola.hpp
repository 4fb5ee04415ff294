#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <nuboltz/support/types.hpp>
#include <span>

namespace nuboltz {

/// The monotonic parabola of Colella & Woodward 1984 in one cell, for means over volumes of any
/// widths (Mignone 2014).
class Parabola {
 public:
  /// The values at the lower and the upper face, less the cell's mean.
  using Steps = std::array<double, 2>;

  /// The faces are those of the five cells around it. The measure is the volume per coordinate.
  /// Nothing flows through a face where that is 0, so an extremum there is not cut off.
  Parabola(std::span<const double, 6> faces, const std::function<double(double)>& measure);

  /// `own` points to the cell's mean, amid those of the five.
  [[nodiscard]] Steps steps(const double* own) const {
    const auto step_to = [&](Index side) {
      double step = 0;
      for (Index place = 0; place < 5; ++place) {
        step += weights_[side][place] * (own[place - 2] - *own);
      }
      const double to_neighbour = own[2 * side - 1] - *own;
      return is_closed_[side]
                 ? step
                 : std::clamp(step, std::min(to_neighbour, 0.0), std::max(to_neighbour, 0.0));
    };
    const double down = step_to(lower_side);
    const double up = step_to(upper_side);
    if (!(down * up < 0)) {
      return {};
    }
    return {std::copysign(std::min(std::abs(down), ratios_[lower_side] * std::abs(up)), down),
            std::copysign(std::min(std::abs(up), ratios_[upper_side] * std::abs(down)), up)};
  }

 private:
  std::array<std::array<double, 5>, 2> weights_{};  ///< [side][cell of five]
  Steps ratios_{};  ///< The largest of each step to the other that keeps the parabola monotonic.
  std::array<bool, 2> is_closed_{};
};

// The shares of a parabola's steps that are kept. Each pointer is to a cell's value in a row, with
// the units of c = 1.

/// Beside a near vacuum, separate parabolas would give faces a state unlike any cell's.
inline double share_beside_vacuum(const double* density) {
  const auto [least, most] = std::minmax({density[-1], density[0], density[1]});
  return std::clamp(30 * least / most - 0.5, 0.0, 1.0);
}

/// It is 0 in a strong shock, with the constants of Colella & Woodward's appendix. The neighbour of
/// higher pressure keeps no more.
inline double share_in_shock(double density, const double* pressure, const double* velocity) {
  const double jump = pressure[1] - pressure[-1];
  const double closing = velocity[-1] - velocity[1];
  // In cold flow a pressure far below the ram pressure can jump without a shock.
  const double least_jump =
      std::max(0.33 * std::min(pressure[-1], pressure[1]), 0.01 * density * closing * closing);
  if (closing <= 0 || std::abs(jump) <= least_jump) {
    return 1;
  }
  return std::clamp(1 - 10 * (std::abs(jump / (pressure[2] - pressure[-2])) - 0.75), 0.0, 1.0);
}

/// The share of the pressure that follows hydrostatic balance, given the steps of that balance. It
/// means nothing where a cell is wider than the scale height, as in cold infall.
inline double share_in_balance(double pressure, const Parabola::Steps& steps) {
  return std::clamp(2 - 4 * std::max(std::abs(steps[0]), std::abs(steps[1])) / pressure, 0.0, 1.0);
}

}  // namespace nuboltz
