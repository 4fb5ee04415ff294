#include <algorithm>
#include <nuboltz/collision/number_balance.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {

NumberBalance::NumberBalance(const CellEquation& equation)
    : equation_(equation), excess_(equation.shape.groups), response_(excess_), lambda_(excess_) {}

NUBOLTZ_VECTORISED void NumberBalance::sum_groups(const double* f) {
  const CellProblem problem = equation_.problem;
  const double* shares = equation_.basis.weights(0);
  const double* absorption = problem.rates->absorption.data();
  const double* emission = problem.rates->emission.data();
  sum_over_directions(
      equation_.shape, excess_.data(), [=](Index direction, Index group, Index bin) {
        return shares[direction] * (problem.inertia[direction] * (f[bin] - problem.initial[bin]) +
                                    problem.path * (absorption[group] * f[bin] - emission[group]));
      });
  sum_over_directions(
      equation_.shape, response_.data(), [=](Index direction, Index group, Index bin) {
        return shares[direction] * (problem.inertia[direction] + problem.path * absorption[group]) *
               f[bin] * (1 - f[bin]);
      });
}

NUBOLTZ_VECTORISED void NumberBalance::shift(double* f) const {
  const double* lambda = lambda_.data();
  for_each_bin(equation_.shape, [=](Index /*direction*/, Index group, Index bin) {
    f[bin] += lambda[group] * f[bin] * (1 - f[bin]);
  });
}

void NumberBalance::restore(double* f) {
  // This much keeps the bounds. It is asked only where all bins are full or empty to round-off.
  constexpr double largest_shift = 1;
  const std::vector<const Kernel*>& kernels = equation_.kernels.kernels();
  const EnergyGrid& energy = equation_.momentum.energy;
  const Index bins = energy.size();
  const auto total = [&](const std::vector<double>& values, Index species) {
    return dot(energy.weights().data(), &values[species * bins], bins);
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
    const double excess = total(excess_, species) - (is_pair ? total(excess_, kernel->partner) : 0);
    const double response =
        total(response_, species) + (is_pair ? total(response_, kernel->partner) : 0);
    if (response > 0) {
      std::fill_n(&lambda_[species * bins], bins,
                  std::clamp(-excess / response, -largest_shift, largest_shift));
    }
  }
  shift(f);
}

}  // namespace nuboltz
