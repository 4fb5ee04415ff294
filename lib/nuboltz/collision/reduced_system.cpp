#include <algorithm>
#include <nuboltz/collision/reduced_system.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {

ReducedSystem::ReducedSystem(CellEquation& equation)
    : CellSystem(equation, equation.basis.size()),
      pair_weights_(equation.basis.pair_weights()),
      changes_(equation.basis, equation.shape.groups),
      inverse_(equation.shape.size()),
      own_(rows_ * size()) {
  rough_ = integrand_ = inverse_;
  rough_moments_ = row_scale_ = moments_;
  gaining_ = losing_ = own_;
}

void ReducedSystem::guess(double* unknowns) const {
  std::ranges::transform(equation_.initial_moments, unknowns,
                         [&](double moment) { return moment / equation_.typical_f; });
}

void ReducedSystem::pull_back(double* unknowns) const {
  const Index groups = equation_.shape.groups;
  const double full = 1 / equation_.typical_f;
  for (Index entry = 0; entry < size(); ++entry) {
    const double mean = unknowns[entry % groups];
    const double reach = std::min(mean, full - mean);
    unknowns[entry] =
        entry < groups ? std::clamp(mean, 0.0, full) : std::clamp(unknowns[entry], -reach, reach);
  }
}

/// Returns the number of bins whose D is not positive.
NUBOLTZ_VECTORISED Index ReducedSystem::divide_bins() {
  const CellProblem problem = equation_.problem;
  const double* opacity = equation_.elastic.opacity.data();
  const double* smooth = equation_.bins.smooth.data();
  const double* source = equation_.bins.source.data();
  const double* removal = equation_.bins.removal.data();
  double* inverse = inverse_.data();
  double* rough = rough_.data();
  double* f = f_.data();
  for_each_bin(equation_.shape, [=](Index direction, Index group, Index bin) {
    const double inertia = problem.inertia[direction];
    inverse[bin] = 1 / (inertia + problem.path * (removal[bin] + opacity[group]));
    rough[bin] = inverse[bin] * (inertia * (problem.initial[bin] - smooth[bin]) +
                                 problem.path * (source[bin] - removal[bin] * smooth[bin]));
    f[bin] = smooth[bin] + rough[bin];
  });
  equation_.basis.project(equation_.shape.groups, rough, rough_moments_.data());
  return std::ranges::count_if(inverse_, [](double value) { return !(value > 0); });
}

// The residual is minus the moments of `rough`, in which elastic gains and losses never have to
// cancel. It is multiplied by the mean D. That makes it the balance of particles, which is nearly
// a polynomial in y, and whose sum over a scattering species is linear.
bool ReducedSystem::evaluate(const double* unknowns, double* residual) {
  const Index groups = equation_.shape.groups;
  const double path = equation_.problem.path;
  const ElasticTerm& elastic = equation_.elastic;
  std::transform(unknowns, unknowns + size(), moments_.begin(),
                 [&](double unknown) { return equation_.typical_f * unknown; });
  equation_.expand_terms(moments_.data());
  const Index outside = divide_bins();
  for (Index mode = 0, entry = 0; mode < rows_; ++mode) {
    for (Index group = 0; group < groups; ++group, ++entry) {
      const double scattered = path * elastic.opacity[group];
      row_scale_[entry] =
          (equation_.mean_inertia + path * equation_.removal[group] + scattered) /
          (equation_.resistance(group) + scattered * elastic.damping[pair(mode, mode) + group]);
      residual[entry] = -row_scale_[entry] * rough_moments_[entry] / equation_.typical_f;
    }
  }
  return outside == 0;
}

}  // namespace nuboltz
