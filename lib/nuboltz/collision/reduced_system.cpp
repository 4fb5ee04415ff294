#include <algorithm>
#include <nuboltz/collision/reduced_system.hpp>
#include <nuboltz/support/simd.hpp>
#include <numeric>

namespace nuboltz {

ReducedSystem::ReducedSystem(const AngularBasis& basis, BinShape shape)
    : basis_(basis), shape_(shape), initial_moments_(size()), f_(shape.size()) {
  damping_ = row_scale_ = moments_ = gain_moments_ = blocking_moments_ = initial_moments_;
  smooth_ = gain_ = loss_ = inverse_ = rough_ = f_;
}

NUBOLTZ_VECTORISED void ReducedSystem::set_problem(const CellProblem& problem) {
  constexpr double smallest_f = 1e-200;
  problem_ = problem;
  const CellRates& rates = *problem.rates;
  const Index groups = shape_.groups;
  const double path = problem.path;
  const double inertia = std::inner_product(problem.inertia, problem.inertia + shape_.directions,
                                            basis_.weights(0), 0.0);
  basis_.project(groups, problem.initial, initial_moments_.data());
  typical_f_ = smallest_f;
  for (Index group = 0; group < groups; ++group) {
    const double unscattered = inertia + path * rates.absorption[group];
    typical_f_ = larger(typical_f_, initial_moments_[group]);
    typical_f_ = larger(typical_f_, path * rates.emission[group] / unscattered);
    for (Index mode = 0; mode < basis_.size(); ++mode) {
      const double damping = rates.elastic_damping(basis_.degree(mode), group);
      damping_[mode * groups + group] = damping;
      row_scale_[mode * groups + group] =
          (unscattered + path * rates.elastic[group]) / (unscattered + path * damping);
    }
  }
}

void ReducedSystem::guess(double* unknowns) const {
  std::transform(initial_moments_.begin(), initial_moments_.end(), unknowns,
                 [&](double moment) { return moment / typical_f_; });
}

void ReducedSystem::synthesise_terms() {
  const CellRates& rates = *problem_.rates;
  const Index groups = shape_.groups;
  for (Index entry = 0; entry < size(); ++entry) {
    gain_moments_[entry] = -damping_[entry] * moments_[entry];
    blocking_moments_[entry] = 0;
  }
  apply_couplings(rates, basis_, moments_.data(), gain_moments_.data(), blocking_moments_.data());
  for (Index group = 0; group < groups; ++group) {
    gain_moments_[group] += rates.emission[group];
    blocking_moments_[group] -= rates.absorption[group];
  }
  for (double& moment : blocking_moments_) {
    moment = -moment;
  }
  basis_.synthesise(groups, moments_.data(), smooth_.data());
  basis_.synthesise(groups, gain_moments_.data(), gain_.data());
  basis_.synthesise(groups, blocking_moments_.data(), loss_.data());
}

// The residual is minus the moments of f(y) - smooth = [w (z - smooth) + path C(smooth)]/D. In
// this form the gains and losses of elastic scattering never have to cancel.
NUBOLTZ_VECTORISED bool ReducedSystem::evaluate(const double* unknowns, double* residual) {
  for (Index entry = 0; entry < size(); ++entry) {
    moments_[entry] = typical_f_ * unknowns[entry];
  }
  synthesise_terms();
  const double path = problem_.path;
  const double* inertia = problem_.inertia;
  const double* initial = problem_.initial;
  const double* scattering = problem_.rates->elastic.data();
  const double* smooth = smooth_.data();
  const double* gain = gain_.data();
  const double* loss = loss_.data();
  double* inverse = inverse_.data();
  double* rough = rough_.data();
  double* f = f_.data();
  for_each_bin(shape_, [=](Index direction, Index group, Index bin) {
    inverse[bin] = 1 / (inertia[direction] + path * (loss[bin] + scattering[group]));
    rough[bin] = inverse[bin] * (inertia[direction] * (initial[bin] - smooth[bin]) +
                                 path * (gain[bin] - loss[bin] * smooth[bin]));
    f[bin] = smooth[bin] + rough[bin];
  });
  basis_.project(shape_.groups, rough, residual);
  const double per_typical_f = 1 / typical_f_;
  for (Index entry = 0; entry < size(); ++entry) {
    residual[entry] *= -row_scale_[entry] * per_typical_f;
  }
  Index outside = 0;
  for (Index bin = 0; bin < shape_.size(); ++bin) {
    outside += inverse[bin] > 0 ? 0 : 1;
  }
  return outside == 0;
}

NUBOLTZ_VECTORISED void ReducedSystem::explicit_rate(double* rate) {
  moments_ = initial_moments_;
  synthesise_terms();
  const CellProblem problem = problem_;
  const double* scattering = problem.rates->elastic.data();
  const double* smooth = smooth_.data();
  const double* gain = gain_.data();
  const double* loss = loss_.data();
  for_each_bin(shape_, [=](Index direction, Index group, Index bin) {
    const double f = problem.initial[bin];
    rate[bin] = problem.path / problem.inertia[direction] *
                (gain[bin] - loss[bin] * f - scattering[group] * (f - smooth[bin]));
  });
}

}  // namespace nuboltz
