#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>
#include <nuboltz/transport/stage_sums.hpp>

namespace nuboltz {

NUBOLTZ_VECTORISED void set_scaled(double factor, const double* source, Index size,
                                   double* target) {
#pragma omp simd
  for (Index entry = 0; entry < size; ++entry) {
    target[entry] = factor * source[entry];
  }
}

NUBOLTZ_VECTORISED void add_multiple(double factor, const double* source, Index size,
                                     double* target) {
  add_scaled(factor, source, size, target);
}

NUBOLTZ_VECTORISED void set_explicit_stage(const Stage& stage, Index first, Index size,
                                           const double* rate, double* target) {
  const double* f = stage.f + first;
  const double step = stage.step;
  if (stage.initial == nullptr) {
#pragma omp simd
    for (Index entry = 0; entry < size; ++entry) {
      target[entry] = f[entry] + step * rate[entry];
    }
    return;
  }
  const double* initial = stage.initial + first;
#pragma omp simd
  for (Index entry = 0; entry < size; ++entry) {
    target[entry] = (initial[entry] + (f[entry] + step * rate[entry])) / 2;
  }
}

}  // namespace nuboltz
