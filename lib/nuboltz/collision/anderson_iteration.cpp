#include <algorithm>
#include <cmath>
#include <nuboltz/collision/anderson_iteration.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {
namespace {

constexpr Index deepest_history = 12;

/// About as much work as Newton's method.
constexpr Index most_iterations = 60;

/// Beyond this the norm cannot vouch for the result.
constexpr double largest_stiffness = 1e5;

/// Round-off, which the stiffness magnifies, may keep the norm this high.
constexpr double largest_norm = 1e-8;

}  // namespace

AndersonIteration::AndersonIteration(CellEquation& equation, LinearStep& step)
    : equation_(equation), step_(step), iterate_(equation.initial_moments.size()) {
  residual_ = last_residual_ = last_image_ = iterate_;
  residual_changes_.resize(deepest_history * iterate_.size());
  image_changes_ = residual_changes_;
}

NUBOLTZ_VECTORISED void AndersonIteration::set_first_iterate() {
  if (equation_.problem.guess != nullptr) {
    equation_.basis.project(equation_.shape.groups, equation_.problem.guess, iterate_.data());
  } else {
    std::copy_n(equation_.initial_moments.data(), size_, iterate_.data());
  }
}

/// Returns the norm. The residual is relative to the typical f, so that its square is in range.
NUBOLTZ_VECTORISED double AndersonIteration::set_residual(const double* image) {
  std::swap(residual_, last_residual_);
  const double scale = 1 / equation_.typical_f;
  const double* iterate = iterate_.data();
  double* residual = residual_.data();
  const Index size = size_;
#pragma omp simd
  for (Index entry = 0; entry < size; ++entry) {
    residual[entry] = scale * (image[entry] - iterate[entry]);
  }
  return equation_.stiffness * std::sqrt(dot(residual, residual, size));
}

NUBOLTZ_VECTORISED void AndersonIteration::mix(const double* image, Index iteration) {
  const Index size = size_;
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

SolveReport AndersonIteration::solve(const Monitor& monitor) {
  SolveReport report{false, "DIVERGED_MAX_IT"};
  if (!(equation_.stiffness <= largest_stiffness ||
        equation_.occupied_stiffness() <= largest_stiffness)) {
    return report;
  }
  size_ = equation_.kernels.modes() * equation_.shape.groups;
  set_first_iterate();
  double previous_norm = INFINITY;
  while (report.iterations < most_iterations) {
    equation_.kernels.evaluate_at_solution(iterate_.data());
    equation_.collect_terms();
    const double* image = step_.solve();
    report.residual = set_residual(image);
    if (monitor) {
      monitor(report.iterations, report.residual);
    }
    ++report.iterations;
    report.converged = report.residual <= cell_tolerance ||
                       (report.residual <= largest_norm &&
                        is_at_round_off(report.residual, previous_norm, equation_.stiffness));
    if (report.converged || !std::isfinite(report.residual)) {
      break;
    }
    previous_norm = report.residual;
    mix(image, report.iterations - 1);
  }
  return report;
}

}  // namespace nuboltz
