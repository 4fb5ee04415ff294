#include <algorithm>
#include <nuboltz/collision/cell_equation.hpp>
#include <nuboltz/support/lanes.hpp>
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
  source = removal = occupation_ = work_ = initial_moments;
  bins.smooth.resize(shape.size());
  bins.source = bins.removal = bins.smooth;
  for (Index mode = 0; mode < basis.size(); ++mode) {
    const auto [least, most] = std::ranges::minmax(std::span(basis.values(mode), shape.directions));
    largest_values_.push_back(std::max(-least, most));
  }
}

bool CellEquation::is_too_negative(const Kernel& kernel) {
  double* rate = work_.data();
  std::fill_n(rate, kernel.bins, 0.0);
  add_product(kernel.loss.data(), kernel.bins, kernel.bins,
              &occupation_[kernel.partner * kernel.bins], rate);
  const CellRates& rates = *problem.rates;
  const Index first = kernel.species * kernel.bins;
  const bool has_forward = rates.elastic_degrees() > 1;
  return sum_of(kernel.bins, [=, path = problem.path, inertia = mean_inertia,
                              share = kernel.negative_share.data(),
                              absorption = &rates.absorption[first], total = &rates.elastic[first],
                              forward = &rates.elastic[first + (has_forward ? shape.groups : 0)],
                              kept = has_forward ? 1.0 : 0.0](Index bin) {
           const double others =
               inertia + path * (absorption[bin] + total[bin] - kept * forward[bin]);
           return larger(0, path * share[bin] * rate[bin] - dominance * others);
         }) > 0;
}

double CellEquation::occupied_stiffness() {
  double* rate = work_.data();
  std::fill_n(rate, shape.groups, 0.0);
  for (const Kernel* kernel : kernels.kernels()) {
    const double* partner = &occupation_[kernel->partner * kernel->bins];
    double* own = rate + kernel->species * kernel->bins;
    add_product(kernel->gain.data(), kernel->bins, kernel->bins, partner, own);
    add_product(kernel->loss.data(), kernel->bins, kernel->bins, partner, own);
  }
  double stiffest = 0;
  for (Index group = 0; group < shape.groups; ++group) {
    stiffest = larger(stiffest, problem.path / resistance(group) * rate[group] / typical_f);
  }
  return stiffest;
}

// A partner's f changes the term (1 - f) G - f L by at most gain + f loss.
NUBOLTZ_VECTORISED void CellEquation::set_sensitivities(const double* means,
                                                        double* sensitivities) {
  constexpr double margin = 50;  // For beams, and for the weight of high energies in the books.
  double* reach = work_.data();
  double* filled = bins.source.data();
  for_each_strip(shape.groups, [=, path = problem.path, inertia = mean_inertia,
                                absorption = problem.rates->absorption.data(),
                                before = occupation_.data()](const auto strip) {
    strip.set(reach, margin * path / (inertia + path * strip.of(absorption)));
    strip.set(filled, strip.of(reach) * larger(strip.of(before), strip.of(means)));
  });
  std::fill_n(sensitivities, shape.groups, 0.0);
  for (const Kernel* kernel : kernels.kernels()) {
    const Index size = kernel->bins;
    const Index first = kernel->species * size;
    for (Index other = 0; other < size; ++other) {
      sensitivities[kernel->partner * size + other] +=
          sum_of_strips(size, [=, gain = &kernel->gain[other * size],
                               loss = &kernel->loss[other * size]](const auto strip) {
            return strip.of(reach + first) * strip.of(gain) +
                   strip.of(filled + first) * strip.of(loss);
          });
    }
  }
}

void CellEquation::set_scales() {
  const Index groups = shape.groups;
  double* gain = source.data();
  double* loss = removal.data();
  double* made = occupation_.data();
  std::fill_n(gain, groups, 0.0);
  std::fill_n(loss, groups, 0.0);
  std::copy_n(problem.rates->emission.data(), groups, made);
  for (const Kernel* kernel : kernels.kernels()) {
    const Index first = kernel->species * kernel->bins;
    add_scaled(1, kernel->total_gain.data(), kernel->bins, gain + first);
    add_scaled(1, kernel->total_loss.data(), kernel->bins, loss + first);
    if (kernel->kind == Kernel::Kind::pair) {
      add_scaled(1, kernel->total_gain.data(), kernel->bins, made + first);
    }
  }
  const double* mean = initial_moments.data();
  const double* equilibrium = problem.rates->equilibrium_f.data();
  double most = 1e-200;
  double stiffest = 0;
#pragma omp simd reduction(max : most, stiffest)
  for (Index group = 0; group < groups; ++group) {
    const double reach = problem.path / resistance(group);
    const double occupation = larger(mean[group], smaller(reach * made[group], equilibrium[group]));
    const double gained = reach * gain[group];
    most = larger(most, occupation);
    stiffest = larger(stiffest, gained + reach * loss[group] * smaller(1, occupation + gained));
    made[group] = occupation;
  }
  typical_f = most;
  stiffness = stiffest;
}

NUBOLTZ_VECTORISED void CellEquation::set(const CellProblem& new_problem, CollisionMode mode,
                                          Anisotropy anisotropy) {
  problem = new_problem;
  model.set_elastic(*problem.rates, elastic);
  if (anisotropy != Anisotropy::as_given) {
    model.make_non_negative(elastic);
  }
  kernels.clear(highest_degrees(model, anisotropy));
  for (const Kernel& kernel : problem.rates->kernels) {
    if (is_implicit(kernel, mode)) {
      kernels.add(kernel);
    }
  }
  mean_inertia = dot(problem.inertia, basis.weights(0), shape.directions);
  basis.project(shape.groups, problem.initial, initial_moments.data());
  set_scales();
  has_isotropic_pairs = kernels.modes() > 1 && stiffness > dominance &&
                        std::ranges::any_of(kernels.kernels(), [&](const Kernel* kernel) {
                          return kernel->kind == Kernel::Kind::pair && is_too_negative(*kernel);
                        });
  if (has_isotropic_pairs) {
    kernels.make_pairs_isotropic();
  }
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
  std::fill(source.begin() + size, source.end(), 0.0);
  std::fill(removal.begin() + size, removal.end(), 0.0);
  add_scaled(1, problem.rates->emission.data(), shape.groups, sources);
  add_scaled(1, problem.rates->absorption.data(), shape.groups, removals);
}

NUBOLTZ_VECTORISED bool CellEquation::has_cancelled_rates() {
  const double path = problem.path;
  const double* mean = removal.data();
  double* least = work_.data();  // A bound on the removal in any direction.
  std::copy_n(mean, shape.groups, least);
  for (Index mode = 1; mode < kernels.modes(); ++mode) {
    for_each_bin({1, shape.groups},
                 [=, moment = mean + mode * shape.groups, largest = largest_values_[mode]](
                     Index /*row*/, Index /*column*/, Index group) {
                   least[group] -= largest * std::abs(moment[group]);
                 });
  }
  if (sum_of(shape.groups, [=](Index group) {
        return smaller(0, 1 + path * (least[group] - mean[group] / 4));
      }) == 0) {
    return false;
  }
  basis.synthesise(shape.groups, kernels.modes(), removal.data(), bins.removal.data());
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
