#pragma once

#include <nuboltz/petsc/handles.hpp>
#include <nuboltz/support/types.hpp>

namespace nuboltz {

/// The name of the preconditioner that inverts a Jacobian of the moments exactly, and its name for
/// the Jacobian of all bins.
inline constexpr const char* woodbury_name = "woodbury";
inline constexpr const char* block_lu_name = "block_lu";

/// A cell's Jacobian as PETSc sees it: a MatShell, and the exact inverse that -pc_type woodbury is.
class ShellOperator {
 public:
  explicit ShellOperator(Index size);
  ShellOperator(const ShellOperator&) = delete;
  ShellOperator& operator=(const ShellOperator&) = delete;
  virtual ~ShellOperator() = default;

  [[nodiscard]] Mat matrix() const { return matrix_; }

  /// Tells PETSc that the entries have changed, so that a preconditioner is set up anew.
  static void mark_changed(Mat matrix);

  virtual void multiply(const double* vector, double* product) = 0;
  virtual void multiply_transposed(const double* vector, double* product) = 0;
  virtual void diagonal(double* entries) = 0;

  /// Returns false if the matrix is singular.
  virtual bool factorise() = 0;
  virtual void substitute(const double* right_side, double* solution) = 0;

 private:
  petsc::Matrix matrix_;
};

}  // namespace nuboltz
