#pragma once

#include <mpi.h>

#include <nuboltz/support/types.hpp>
#include <span>
#include <vector>

namespace nuboltz {

/// Anderson's acceleration of an iteration x -> x - r(x) on vectors that the ranks share. The next
/// iterate is the combination of earlier images whose residuals cancel best. It keeps only their
/// differences, in single precision: those shrink with the residual, and so does their round-off.
class CompactAnderson {
 public:
  CompactAnderson(MPI_Comm comm, Index size, Index depth);

  void forget() { calls_ = 0; }

  /// Replaces x by the next iterate, given its residual. Collective.
  void advance(std::span<double> x, std::span<const double> residual);

 private:
  /// The weights of the differences that cancel the residual best.
  [[nodiscard]] std::vector<double> best_weights(Index count, std::vector<double> overlaps) const;

  MPI_Comm comm_;
  Index size_;
  Index depth_;
  Index calls_ = 0;

  // The changes between iterates, as [slot][entry]. Between two calls, the slot that is next in
  // turn holds the last residual and the last step.
  std::vector<float> residual_changes_;
  std::vector<float> image_changes_;
  std::vector<double> gram_;  ///< The products of the residual's changes, as [slot][slot].
};

}  // namespace nuboltz
