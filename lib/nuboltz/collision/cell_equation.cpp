#include <algorithm>
#include <nuboltz/collision/cell_equation.hpp>
#include <nuboltz/support/simd.hpp>
#include <numeric>

namespace nuboltz {

namespace {

/// By how much a negative rate may outweigh the others. Second roots appear from about 1000.
constexpr double dominance = 10;

}  // namespace

CellEquation::CellEquation(const AngularModel& angular_model, const MomentumGrid& grid)
    : model(angular_model),
      basis(model.basis()),
      momentum(grid),
      shape(grid.shape()),
      kernels(basis, shape.groups),
      initial_moments(basis.size() * shape.groups) {
  elastic.opacity.resize(shape.groups);
  elastic.damping.resize(basis.size() * initial_moments.size());
  source = removal = work_ = initial_moments;
  bins.smooth.resize(shape.size());
  bins.source = bins.removal = bins.smooth;
}

bool CellEquation::is_too_negative(const Kernel& kernel) const {
  bool is_outweighing = false;
  for (Index bin = 0, group = kernel.species * kernel.bins; bin < kernel.bins; ++bin, ++group) {
    const double others =
        resistance(group) + problem.path * problem.rates->elastic_damping(1, group);
    is_outweighing = is_outweighing || problem.path * kernel.deficit[bin] > dominance * others;
  }
  return is_outweighing;
}

NUBOLTZ_VECTORISED void CellEquation::set(const CellProblem& new_problem, CollisionMode mode,
                                          Anisotropy anisotropy) {
  problem = new_problem;
  const CellRates& rates = *problem.rates;
  const Index groups = shape.groups;
  model.set_elastic(rates, elastic);
  if (anisotropy == Anisotropy::non_negative) {
    model.make_non_negative(elastic);
  }
  double* fastest = work_.data();
  std::fill_n(fastest, groups, 0.0);
  kernels.clear(anisotropy == Anisotropy::as_given ? model.highest_degree() : 0);
  for (const Kernel& kernel : rates.kernels) {
    if (is_implicit(kernel, mode)) {
      kernels.add(kernel);
      add_scaled(1, kernel.fastest.data(), kernel.bins, fastest + kernel.species * kernel.bins);
    }
  }
  mean_inertia = dot(problem.inertia, basis.weights(0), shape.directions);
  basis.project(groups, problem.initial, initial_moments.data());

  const double* emission = rates.emission.data();
  const double* mean = initial_moments.data();
  double most = 1e-200;
  double stiffest = 0;
#pragma omp simd reduction(max : most, stiffest)
  for (Index group = 0; group < groups; ++group) {
    const double reach = problem.path / resistance(group);
    most = larger(most, larger(mean[group], reach * emission[group]));
    stiffest = larger(stiffest, reach * fastest[group]);
  }
  has_isotropic_pairs = false;
  // Pairs fill an empty cell too.
  for (const Kernel* kernel : kernels.kernels()) {
    if (kernel->kind == Kernel::Kind::pair) {
      const double made = problem.path * kernel->production;
      most = larger(most, made / (1 + made));
      has_isotropic_pairs =
          has_isotropic_pairs || (stiffest > dominance && is_too_negative(*kernel));
    }
  }
  if (has_isotropic_pairs) {
    kernels.make_pairs_isotropic();
  }
  typical_f = most;
  stiffness = stiffest;
}

NUBOLTZ_VECTORISED void CellEquation::collect_terms() {
  const double* gain = kernels.gain();
  const double* loss = kernels.loss();
  double* sources = source.data();
  double* removals = removal.data();
  const Index size = kernels.modes() * shape.groups;
#pragma omp simd
  for (Index entry = 0; entry < size; ++entry) {
    sources[entry] = gain[entry];
    removals[entry] = gain[entry] + loss[entry];
  }
  add_scaled(1, problem.rates->emission.data(), shape.groups, sources);
  add_scaled(1, problem.rates->absorption.data(), shape.groups, removals);
}

NUBOLTZ_VECTORISED bool CellEquation::has_cancelled_rates() {
  basis.synthesise(shape.groups, kernels.modes(), removal.data(), bins.removal.data());
  const double path = problem.path;
  const double* mean = removal.data();
  const double* in_bin = bins.removal.data();
  sum_over_directions(shape, work_.data(), [=](Index /*direction*/, Index group, Index bin) {
    return smaller(0, 1 + path * (in_bin[bin] - mean[group] / 4));
  });
  return std::reduce(work_.begin(), work_.begin() + shape.groups) < 0;
}

NUBOLTZ_VECTORISED void CellEquation::expand_terms(const double* moments) {
  const Index groups = shape.groups;
  const Index modes = basis.size();
  kernels.evaluate(moments);
  collect_terms();
  std::fill(std::copy_n(source.begin(), kernels.modes() * groups, work_.begin()), work_.end(), 0.0);
  const double* opacity = elastic.opacity.data();
  for (Index row = 1; row < modes; ++row) {
    double* sum = &work_[row * groups];
    for (Index column = 1; column < modes; ++column) {
      const double* damping = &elastic.damping[(row * modes + column) * groups];
#pragma omp simd
      for (Index group = 0; group < groups; ++group) {
        sum[group] -= opacity[group] * damping[group] * moments[column * groups + group];
      }
    }
  }
  basis.synthesise(groups, modes, moments, bins.smooth.data());
  basis.synthesise(groups, modes, work_.data(), bins.source.data());
  basis.synthesise(groups, kernels.modes(), removal.data(), bins.removal.data());
}

}  // namespace nuboltz
