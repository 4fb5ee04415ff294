#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/types.hpp>
#include <span>

namespace nuboltz::test {

/// The larger of two errors. Unlike std::max it keeps a NaN, so that a later check fails.
inline double worse(double left, double right) {
  return std::isnan(left) || left > std::abs(right) ? left : std::abs(right);
}

/// NaN if the sizes differ, if there is nothing to compare, or if any value is NaN.
inline double largest_difference(std::span<const double> left, std::span<const double> right) {
  double largest = left.size() == right.size() && !left.empty() ? 0 : NAN;
  for (std::size_t entry = 0; entry < std::min(left.size(), right.size()); ++entry) {
    largest = worse(largest, left[entry] - right[entry]);
  }
  return largest;
}

/// How far any value lies outside [0, 1].
inline double bound_violation(std::span<const double> f) {
  double largest = 0;
  for (const double value : f) {
    largest = worse(largest, value - std::clamp(value, 0.0, 1.0));
  }
  return largest;
}

/// Simpson's rule.
template <class Function>
double integral(const Function& function, double lower, double upper, int panels = 200) {
  const double width = (upper - lower) / panels;
  double sum = 0;
  for (int panel = 0; panel < panels; ++panel) {
    const double start = lower + panel * width;
    sum += function(start) + 4 * function(start + width / 2) + function(start + width);
  }
  return sum * width / 6;
}

inline testing::AssertionResult contains(const std::string& whole, const std::string& part) {
  if (whole.find(part) == std::string::npos) {
    return testing::AssertionFailure() << "no \"" << part << "\" in:\n" << whole;
  }
  return testing::AssertionSuccess();
}

/// Whether the body throws an InputError whose message holds these words.
template <class Body>
testing::AssertionResult is_refused(const Body& body, const std::string& words) {
  try {
    body();
  } catch (const InputError& error) {
    return contains(error.what(), words);
  }
  return testing::AssertionFailure() << "it was accepted; expected \"" << words << "\"";
}

}  // namespace nuboltz::test
