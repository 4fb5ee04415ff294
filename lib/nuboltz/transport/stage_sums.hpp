#pragma once

#include <nuboltz/support/types.hpp>
#include <nuboltz/transport/stage.hpp>

// The sums of an integrator, on arrays of one size. A target may be any of the sources.

namespace nuboltz {

/// target = factor * source
void set_scaled(double factor, const double* source, Index size, double* target);

/// target += factor * source
void add_multiple(double factor, const double* source, Index size, double* target);

/// target = f + step * rate, or the mean of that and the initial f, for the stage's entries from
/// the first on.
void set_explicit_stage(const Stage& stage, Index first, Index size, const double* rate,
                        double* target);

}  // namespace nuboltz
