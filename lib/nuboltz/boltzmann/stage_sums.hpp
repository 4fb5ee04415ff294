#pragma once

#include <nuboltz/support/types.hpp>

// The sums of an integrator, on arrays of one size. A target may be any of the sources.

namespace nuboltz {

/// target = factor * source
void set_scaled(double factor, const double* source, Index size, double* target);

struct ExplicitStage {
  const double* f;
  const double* initial;  ///< May be null.
  double step;
  const double* rate;
};

/// target = f + step * rate, or the mean of that and the initial f.
void set_explicit_stage(const ExplicitStage& stage, Index size, double* target);

}  // namespace nuboltz
