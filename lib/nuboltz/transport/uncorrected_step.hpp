#pragma once

#include <nuboltz/transport/cell_budget.hpp>

namespace nuboltz {

/// One forward Euler step of one cell, whose rate conserves particles but not yet energy.
struct UncorrectedStep {
  const CellCoefficients* coefficients;
  const BudgetCoefficients* budget;
  double start;  ///< c t at the start of this stage; see CellStep.
  double step;
  const double* initial;  ///< The f at the start of the whole time step.
  const double* f;
  double* rate;
};

/// Less than this share of a cell's energy is round-off, which a full gas would amplify.
inline constexpr double energy_noise = 1e-14;

}  // namespace nuboltz
