#include <algorithm>
#include <cmath>
#include <nuboltz/collision/anderson_mixing.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

constexpr Index deepest_history = 12;

}  // namespace

AndersonMixing::AndersonMixing(Index largest_size) : iterate_(largest_size) {
  residual_ = last_residual_ = last_image_ = iterate_;
  residual_changes_.resize(deepest_history * iterate_.size());
  image_changes_ = residual_changes_;
}

NUBOLTZ_VECTORISED double AndersonMixing::set_residual(const double* image, Index size,
                                                       double scale) {
  std::swap(residual_, last_residual_);
  const double* iterate = iterate_.data();
  double* residual = residual_.data();
#pragma omp simd
  for (Index entry = 0; entry < size; ++entry) {
    residual[entry] = scale * (image[entry] - iterate[entry]);
  }
  return std::sqrt(dot(residual, residual, size));
}

NUBOLTZ_VECTORISED void AndersonMixing::mix(const double* image, Index size, Index iteration) {
  depth_ = iteration == 0 || depth_ == deepest_history ? 0 : depth_;
  if (iteration > 0) {
    double* change = &residual_changes_[depth_ * size];
    double* partner = &image_changes_[depth_ * size];
    const double* residual = residual_.data();
    const double* last_residual = last_residual_.data();
    const double* last_image = last_image_.data();
#pragma omp simd
    for (Index entry = 0; entry < size; ++entry) {
      change[entry] = residual[entry] - last_residual[entry];
      partner[entry] = image[entry] - last_image[entry];
    }
    for (Index older = 0; older < depth_; ++older) {
      const double overlap = dot(change, &residual_changes_[older * size], size);
      add_scaled(-overlap, &residual_changes_[older * size], size, change);
      add_scaled(-overlap, &image_changes_[older * size], size, partner);
    }
    const double square = dot(change, change, size);
    const double scale = square > 0 ? 1 / std::sqrt(square) : 0;
#pragma omp simd
    for (Index entry = 0; entry < size; ++entry) {
      change[entry] *= scale;
      partner[entry] *= scale;
    }
    ++depth_;
  }
  std::copy_n(image, size, last_image_.data());
  std::copy_n(image, size, iterate_.data());
  for (Index older = 0; older < depth_; ++older) {
    add_scaled(-dot(residual_.data(), &residual_changes_[older * size], size),
               &image_changes_[older * size], size, iterate_.data());
  }
}

}  // namespace nuboltz
