#pragma once

#include <cmath>
#include <limits>
#include <nuboltz/support/text.hpp>

namespace nuboltz {

/// The finite values that an input may take.
struct Range {
  static constexpr double unbounded = std::numeric_limits<double>::infinity();

  double lower = -unbounded;
  double upper = unbounded;
  bool open = false;  ///< Whether the ends themselves are excluded.

  [[nodiscard]] bool contains(double value) const {
    return std::isfinite(value) &&
           (open ? value > lower && value < upper : value >= lower && value <= upper);
  }

  /// Completes "expected a number ...".
  [[nodiscard]] std::string description() const {
    if (std::isfinite(upper)) {
      return open ? text("above ", lower, " and below ", upper)
                  : text("from ", lower, " to ", upper);
    }
    if (std::isfinite(lower)) {
      return open ? text("above ", lower) : text("of at least ", lower);
    }
    return "that is finite";
  }
};

inline constexpr Range any_finite{};
inline constexpr Range positive{0, Range::unbounded, true};
inline constexpr Range non_negative{0};
inline constexpr Range unit_interval{0, 1};
inline constexpr Range below_light_speed{-1, 1, true};

}  // namespace nuboltz
