#include <nuboltz/boltzmann/stage_sums.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {

NUBOLTZ_VECTORISED void set_scaled(double factor, const double* source, Index size,
                                   double* target) {
#pragma omp simd
  for (Index entry = 0; entry < size; ++entry) {
    target[entry] = factor * source[entry];
  }
}

NUBOLTZ_VECTORISED void set_explicit_stage(const ExplicitStage& stage, Index size, double* target) {
  const double* f = stage.f;
  const double* initial = stage.initial;
  const double* rate = stage.rate;
  const double step = stage.step;
  if (initial == nullptr) {
#pragma omp simd
    for (Index entry = 0; entry < size; ++entry) {
      target[entry] = f[entry] + step * rate[entry];
    }
    return;
  }
#pragma omp simd
  for (Index entry = 0; entry < size; ++entry) {
    target[entry] = (initial[entry] + (f[entry] + step * rate[entry])) / 2;
  }
}

}  // namespace nuboltz
