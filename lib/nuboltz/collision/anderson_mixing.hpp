#pragma once

#include <nuboltz/support/aligned.hpp>
#include <nuboltz/support/types.hpp>

namespace nuboltz {

/// Anderson's acceleration of a fixed-point iteration y -> G(y): the next iterate is the
/// combination of earlier images G(y) whose residuals G(y) - y cancel best. PETSc's own Anderson
/// solver would spend more on each iteration than a cell's equation does.
class AndersonMixing {
 public:
  explicit AndersonMixing(Index largest_size);

  /// The present y. It has room for the largest size, of which an iteration uses the first `size`.
  [[nodiscard]] double* iterate() { return iterate_.data(); }

  /// Takes G(y), and returns the norm of the residual times `scale`.
  double set_residual(const double* image, Index size, double scale);

  /// G(y) - y times that scale.
  [[nodiscard]] const double* residual() const { return residual_.data(); }

  /// Moves on to the next y. Iteration 0 forgets the history.
  void mix(const double* image, Index size, Index iteration);

 private:
  Index depth_ = 0;
  AlignedValues iterate_;
  AlignedValues residual_;
  AlignedValues last_residual_;
  AlignedValues last_image_;

  /// Changes of the residual, made orthonormal, and the changes of the image that go with them.
  AlignedValues residual_changes_;
  AlignedValues image_changes_;
};

}  // namespace nuboltz
