#pragma once

#include <bit>
#include <cstdint>
#include <numbers>

// A call to log or exp stops a loop from being vectorised. These inline forms have no branch, and
// share their one division with the quotient that the caller needs anyway.

namespace nuboltz {

/// log(numerator/denominator) to about 1e-14, for both between 1e-150 and 1e150.
inline double log_of_ratio(double numerator, double denominator) {
  constexpr std::uint64_t bias = 1024;
  constexpr std::uint64_t two_to_52 = 0x4330000000000000;
  const auto top = std::bit_cast<std::uint64_t>(numerator);
  const auto bottom = std::bit_cast<std::uint64_t>(denominator);

  // The difference of the bit patterns estimates log2; that power of two is taken out.
  const std::uint64_t biased_power = (top - bottom + (1ULL << 51) + (bias << 52)) >> 52;
  const auto scaled = std::bit_cast<double>(top - ((biased_power - bias) << 52));
  const double power = std::bit_cast<double>(biased_power | two_to_52) - (0x1p52 + bias);

  // log(a/b) = 2 atanh(s), with |s| <= 0.2.
  const double s = (scaled - denominator) / (scaled + denominator);
  const double s2 = s * s;
  const double s4 = s2 * s2;
  const double even = 2 + s4 * (2. / 5 + s4 * (2. / 9 + s4 * (2. / 13 + s4 * (2. / 17))));
  const double odd = 2. / 3 + s4 * (2. / 7 + s4 * (2. / 11 + s4 * (2. / 15)));
  return power * std::numbers::ln2 + s * (even + s2 * odd);
}

struct Quotient {
  double numerator;
  double denominator;
};

/// exp(x) to about 1e-13, for |x| <= 700: a power of two times the [5/5] Pade approximant.
inline Quotient exponential(double x) {
  constexpr double rounder = 0x1.8p52;  // Adding it leaves the nearest integer in the low bits.
  const double shifted = x * std::numbers::log2e + rounder;
  const double rest = x - (shifted - rounder) * std::numbers::ln2;
  const double square = rest * rest;
  const double even = 1 + square * (1. / 9 + square * (1. / 1008));
  const double odd = rest * (0.5 + square * (1. / 72 + square * (1. / 30240)));
  const std::uint64_t power = std::bit_cast<std::uint64_t>(shifted) << 52;
  return {std::bit_cast<double>(std::bit_cast<std::uint64_t>(even + odd) + power), even - odd};
}

}  // namespace nuboltz
