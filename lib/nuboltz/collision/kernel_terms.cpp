#include <algorithm>
#include <cmath>
#include <nuboltz/collision/kernel_products.hpp>
#include <nuboltz/collision/kernel_terms.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {

KernelTerms::KernelTerms(const AngularBasis& basis, Index groups)
    : basis_(basis), groups_(groups), particles_(basis.size() * groups) {
  holes_ = gain_ = loss_ = particles_;
}

void KernelTerms::clear(const KernelDegrees& highest) {
  kernels_.clear();
  highest_ = highest;
  modes_ = 1;
}

void KernelTerms::add(const Kernel& kernel) {
  kernels_.push_back(&kernel);
  modes_ = std::max(modes_, modes(kernel));
}

void KernelTerms::make_pairs_isotropic() { highest_.pair = 0; }

void KernelTerms::select_like(const KernelTerms& other) {
  kernels_ = other.kernels_;
  highest_ = other.highest_;
  modes_ = other.modes_;
}

Index KernelTerms::modes(const Kernel& kernel) const {
  const Index highest = kernel.kind == Kernel::Kind::pair ? highest_.pair : highest_.scattering;
  return basis_.modes_up_to(std::min(highest, kernel.degrees() - 1));
}

void KernelTerms::set_holes(const double* moments, double states) {
  double* holes = holes_.data();
  const Index groups = groups_;
  const Index size = modes_ * groups;
#pragma omp simd
  for (Index entry = 0; entry < size; ++entry) {
    holes[entry] = (entry < groups ? states : 0) - moments[entry];
  }
}

void KernelTerms::multiply(const double* particles) {
  std::fill_n(gain_.data(), modes_ * groups_, 0.0);
  std::fill_n(loss_.data(), modes_ * groups_, 0.0);
  for (const Kernel* kernel : kernels_) {
    const bool scatters = kernel->kind == Kernel::Kind::scattering;
    const double* gaining = scatters ? particles : holes_.data();
    const double* losing = scatters ? holes_.data() : particles;
    const Index end = modes(*kernel);
    for (Index mode = 0, first = 0; mode < end; ++mode, first += groups_) {
      add_products(*kernel, basis_.degree(mode),
                   {{gaining + first, losing + first}, {&gain_[first], &loss_[first]}, 1, groups_});
    }
  }
}

NUBOLTZ_VECTORISED void KernelTerms::evaluate(const double* moments) {
  set_holes(moments, 1);
  multiply(moments);
}

NUBOLTZ_VECTORISED void KernelTerms::evaluate_at_solution(const double* moments) {
  constexpr double round_off = 1e-14;
  double* particles = particles_.data();
  std::copy_n(moments, modes_ * groups_, particles);
  for_each_bin({1, groups_}, [=, most_error = modes_ == 1 ? INFINITY : round_off](
                                 Index /*row*/, Index /*column*/, Index group) {
    const double bounded = larger(0, smaller(moments[group], 1));
    particles[group] = std::abs(moments[group] - bounded) < most_error ? bounded : moments[group];
  });
  set_holes(particles_.data(), 1);
  multiply(particles_.data());
}

NUBOLTZ_VECTORISED void KernelTerms::differentiate(const double* change) {
  set_holes(change, 0);
  multiply(change);
}

}  // namespace nuboltz
