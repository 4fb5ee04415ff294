#pragma once

#include <nuboltz/microphysics/cell_rates.hpp>

namespace nuboltz {

/// One backward Euler step of one cell: inertia (f - initial) = path C(f).
struct CellProblem {
  const CellRates* rates;
  const double* inertia;  ///< Per direction: W (1 + v.n).
  double path;            ///< The lapse times c dt.
  const double* initial;  ///< Per bin.
};

}  // namespace nuboltz
