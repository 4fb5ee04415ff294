#pragma once

#include <nuboltz/collision/cell_equation.hpp>
#include <nuboltz/collision/shell_operator.hpp>

namespace nuboltz {

/// A cell's equation with source and removal held at their present values. The groups are then
/// independent, and the Jacobian of each is a diagonal plus the low rank of elastic scattering. By
/// Woodbury's identity its moments y obey
///   [U + (1 - U) damping] y = the moments of (w z + h source)/D,
/// with D = w + h (removal + s), and U_mn = <Y_m Y_n (w + h removal)/D>, the mean over directions
/// for the modes Y. The other symbols are CellEquation's. This class is that matrix, one block of
/// modes x modes per group.
///
/// Without kernels one such step is the whole solve. With rates that are nowhere negative, the
/// result lies in [0, 1] whatever the error of the moments from which they came.
class LinearStep final : public ShellOperator {
 public:
  explicit LinearStep(const CellEquation& equation);

  /// Sets the matrix and right_side() from the equation's present terms.
  void linearise();

  // Arrays [mode][group], which stay where they are.
  [[nodiscard]] double* right_side() { return sums_.data(); }
  [[nodiscard]] double* moments() { return moments_.data(); }

  void multiply(const double* vector, double* product) override {
    multiply(vector, false, product);
  }
  void multiply_transposed(const double* vector, double* product) override {
    multiply(vector, true, product);
  }
  void diagonal(double* entries) override;
  bool factorise() override { return true; }  // substitute() does so when the matrix has changed.
  void substitute(const double* right_side, double* solution) override;

  /// Sets the f that has these moments(). It may overwrite the initial values.
  void write(double* f);

 private:
  template <Index Modes>
  void divide_bins();
  template <Index Modes>
  void write_bins(double* f) const;
  void assemble();
  void eliminate();
  void solve_factors(const double* right_side, double* solution);
  void multiply(const double* vector, bool is_transposed, double* product) const;

  const CellEquation& equation_;
  Index modes_;
  AlignedValues
      pair_weights_;  ///< Y_m Y_n times the share of the sphere, as [pair][direction] for m <= n.

  // Per bin, with D = w + h (removal + s).
  AlignedValues unscattered_;  ///< (w z + h source)/D
  AlignedValues kept_;         ///< (w + h removal)/D
  AlignedValues inverse_;      ///< 1/D

  /// The moments of the unscattered part as [mode][group], and then U as [pair][group].
  AlignedValues sums_;

  // [mode][mode][group]
  AlignedValues blocks_;
  AlignedValues factors_;
  bool has_factors_ = false;

  // [mode][group]
  AlignedValues moments_;
  AlignedValues scattered_;
};

}  // namespace nuboltz
