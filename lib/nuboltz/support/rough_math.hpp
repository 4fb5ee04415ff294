#pragma once

#include <bit>
#include <cstdint>

// Short polynomials between the powers of two, which are taken from the bits of the exponent. Their
// pieces join without a jump, so that they suit an iteration to any tolerance.

namespace nuboltz {

/// log2(x) to 4e-7, for a normal x > 0.
inline double rough_log2(double x) {
  constexpr std::uint64_t fraction_bits = (1ULL << 52U) - 1;
  const auto bits = std::bit_cast<std::uint64_t>(x);
  const double power =
      std::bit_cast<double>((bits >> 52U) | std::bit_cast<std::uint64_t>(0x1p52)) - (0x1p52 + 1023);
  const double t =
      std::bit_cast<double>((bits & fraction_bits) | std::bit_cast<std::uint64_t>(1.0)) - 1;
  const double square = t * t;
  const double odd = 1.4426664399234486 +
                     square * (0.47332416939045857 +
                               square * (0.19302957516626434 + square * 0.015209094225606637));
  const double even =
      -0.7205542333774574 + square * (-0.3251401283863594 + square * -0.0785349169419613);
  return power + t * (odd + t * even);
}

/// 2^x to a relative 1e-7, for |x| <= 1000. It is exact for whole numbers.
inline double rough_exp2(double x) {
  constexpr double rounder = 0x1.8p52;  // Adding it leaves the nearest integer in the low bits.
  const double shifted = x + rounder;
  const double rest = x - (shifted - rounder);
  const double square = rest * rest;
  const double even = 1 + square * (0.24022242004529576 + square * 0.009671517978572991);
  const double odd =
      0.6931469775597734 + square * (0.05550733755196839 + square * 0.0013264742755896423);
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(even + rest * odd) +
                               (std::bit_cast<std::uint64_t>(shifted) << 52U));
}

}  // namespace nuboltz
