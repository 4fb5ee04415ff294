#pragma once

#include <nuboltz/collision/cell_equation.hpp>

namespace nuboltz {

/// Solves a cell's equation in closed form, with source and removal held at their present values.
/// The groups are then independent, and elastic scattering ties only the few moments of each.
///
/// Without kernels that is the whole solve. With rates that are nowhere negative, the result lies
/// in [0, 1] whatever the error of the moments from which they came.
class LinearStep {
 public:
  explicit LinearStep(const CellEquation& equation);

  /// Returns the moments of the solution.
  const double* solve();

  /// Sets the f of the last solution. It may overwrite the initial values.
  void write(double* f);

 private:
  template <Index Modes>
  void divide_bins();
  void assemble();
  void eliminate();

  const CellEquation& equation_;
  Index modes_;
  std::vector<double>
      pair_weights_;  ///< [mode][mode][direction]: a weight times the other's value.

  // Per bin, with D = w + h (removal + s).
  std::vector<double> unscattered_;  ///< (w z + h source)/D
  std::vector<double> kept_;         ///< (w + h removal)/D
  std::vector<double> inverse_;      ///< 1/D

  // [mode][mode][group]
  std::vector<double> kept_moments_;
  std::vector<double> matrix_;

  // [mode][group]
  std::vector<double> moments_;
  std::vector<double> scattered_;
};

}  // namespace nuboltz
