#pragma once

#include <cmath>

namespace nuboltz {

/// The integral by Gauss's rule of three points, which is exact up to the fifth degree.
template <class Function>
double gauss_integral(double lower, double upper, const Function& function) {
  const double middle = (lower + upper) / 2;
  const double offset = std::sqrt(0.15) * (upper - lower);
  return (upper - lower) / 18 *
         (5 * function(middle - offset) + 8 * function(middle) + 5 * function(middle + offset));
}

/// The mean of a function with a weight.
template <class Weight, class Function>
double gauss_mean(double lower, double upper, const Weight& weight, const Function& function) {
  return gauss_integral(lower, upper, [&](double x) { return weight(x) * function(x); }) /
         gauss_integral(lower, upper, weight);
}

}  // namespace nuboltz
