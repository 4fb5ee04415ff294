#pragma once

#include <algorithm>
#include <cmath>
#include <nuboltz/support/range.hpp>

namespace nuboltz {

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
                                     std::sqrt(at_middle * at_middle - at_first * at_second);
    for (const auto& [point, value] : {std::pair(middle, at_middle), {next, function(next)}}) {
      const bool is_like_first = (value < 0) == (at_first < 0);
      (is_like_first ? first : second) = point;
      (is_like_first ? at_first : at_second) = value;
    }
  }
  return std::abs(at_first) < std::abs(at_second) ? first : second;
}

/// A root of a function that rises, sought in ever longer strides from a guess. If the range holds
/// none, the result is the end towards which it lies.
template <class Function>
double root_near(const Function& function, double guess, double stride, const Range& range) {
  const bool is_below = function(guess) < 0;
  const double end = is_below ? range.upper : range.lower;
  for (; guess != end; stride *= 3) {
    const double next = is_below ? std::min(guess + stride, end) : std::max(guess - stride, end);
    if ((function(next) < 0) != is_below) {
      return bracketed_root(function, guess, next);
    }
    guess = next;
  }
  return end;
}

}  // namespace nuboltz
