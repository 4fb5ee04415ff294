#pragma once

#include <nuboltz/support/types.hpp>

namespace nuboltz {

/// How a solve went.
struct SolveReport {
  bool converged = true;
  const char* reason = "";
  Index iterations = 0;
  Index linear_iterations = 0;
  double residual = 0;  ///< The final norm.
};

/// Two attempts as one report: the later decides the outcome, and the work of both counts.
inline SolveReport after(const SolveReport& earlier, SolveReport later) {
  later.iterations += earlier.iterations;
  later.linear_iterations += earlier.linear_iterations;
  return later;
}

/// Every solver's norm estimates the error of f over the cell's typical f. This is its default
/// goal.
inline constexpr double cell_tolerance = 1e-10;

/// Whether round-off keeps a norm from falling further. It is magnified by the stiffness.
inline bool is_at_round_off(double norm, double previous_norm, double stiffness) {
  return norm <= 1e-16 * stiffness || (norm <= 1e-13 * stiffness && norm > previous_norm / 2);
}

}  // namespace nuboltz
