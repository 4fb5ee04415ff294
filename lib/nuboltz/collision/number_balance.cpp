#include <algorithm>
#include <nuboltz/collision/number_balance.hpp>
#include <nuboltz/momentum/bin_sums.hpp>

namespace nuboltz {

NumberBalance::NumberBalance(const CellEquation& equation)
    : equation_(equation), sums_(2 * equation.shape.groups), lambda_(equation.shape.groups) {}

NUBOLTZ_VECTORISED void NumberBalance::sum_groups(const double* f) {
  sum_rows_over_directions<2>(
      equation_.shape, sums_.data(),
      [f, problem = equation_.problem, shares = equation_.basis.weights(0),
       absorption = equation_.problem.rates->absorption.data(),
       emission = equation_.problem.rates->emission.data()](const auto place, auto& rows) {
        const auto own = place.of(f);
        const auto inertia = place.by_direction(problem.inertia);
        const auto opacity = place.by_group(absorption);
        rows[0] += place.by_direction(shares) *
                   (inertia * (own - place.of(problem.initial)) +
                    problem.path * (opacity * own - place.by_group(emission)));
        rows[1] +=
            place.by_direction(shares) * (inertia + problem.path * opacity) * (own - own * own);
      });
}

NUBOLTZ_VECTORISED void NumberBalance::shift(double* f) const {
  const double* lambda = lambda_.data();
  for_each_bin(equation_.shape, [=](Index /*direction*/, Index group, Index bin) {
    f[bin] += lambda[group] * f[bin] * (1 - f[bin]);
  });
}

NUBOLTZ_VECTORISED void NumberBalance::restore(double* f) {
  // This much keeps the bounds. It is asked only where all bins are full or empty to round-off.
  constexpr double largest_shift = 1;
  const std::vector<const Kernel*>& kernels = equation_.kernels.kernels();
  const EnergyGrid& energy = equation_.momentum.energy;
  const Index bins = energy.size();
  const double* excesses = sums_.data();
  const double* responses = excesses + equation_.shape.groups;
  const auto total = [&](const double* values, Index species) {
    return dot(energy.weights().data(), values + species * bins, bins);
  };
  sum_groups(f);
  std::ranges::fill(lambda_, 0);
  for (const Kernel* kernel : kernels) {
    const Index species = kernel->species;
    const bool is_pair = kernel->kind == Kernel::Kind::pair;
    if (!is_pair && std::ranges::any_of(kernels, [&](const Kernel* other) {
          return other->species == species && other->kind == Kernel::Kind::pair;
        })) {
      continue;
    }
    const double excess =
        total(excesses, species) - (is_pair ? total(excesses, kernel->partner) : 0);
    const double response =
        total(responses, species) + (is_pair ? total(responses, kernel->partner) : 0);
    if (response > 0) {
      std::fill_n(&lambda_[species * bins], bins,
                  std::clamp(-excess / response, -largest_shift, largest_shift));
    }
  }
  shift(f);
}

}  // namespace nuboltz
