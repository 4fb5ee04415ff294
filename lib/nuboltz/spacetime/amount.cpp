#include <algorithm>
#include <nuboltz/spacetime/amount.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {
namespace {

NUBOLTZ_VECTORISED PerSpecies weighted_sums(const MomentumGrid& momentum,
                                            const double* per_direction, const double* per_energy,
                                            const double* values, double* sums) {
  sum_over_directions(momentum.shape(), sums, [=](Index direction, Index /*group*/, Index bin) {
    return per_direction[direction] * values[bin];
  });
  const Index bins = momentum.energy.size();
  PerSpecies result{};
  for (Index species = 0; species < momentum.species; ++species, sums += bins) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Index bin = 0; bin < bins; ++bin) {
      sum += per_energy[bin] * sums[bin];
    }
    result[species] = sum;
  }
  return result;
}

/// weights = factors times (vector_b n^b)
NUBOLTZ_VECTORISED void set_weights(const DirectionGrid& grid, const Vector4& vector,
                                    const double* factors, double* weights) {
  const Index directions = grid.size();
  expand(vector, grid.components(), directions, weights);
  if (factors != nullptr) {
#pragma omp simd
    for (Index direction = 0; direction < directions; ++direction) {
      weights[direction] *= factors[direction];
    }
  }
}

}  // namespace

Tally::Tally(const MomentumGrid& momentum)
    : momentum_(momentum),
      states_(momentum.directions.size()),
      weights_(momentum.directions.size()),
      sums_(momentum.groups()) {
  for (Index bin = 0; bin < momentum.energy.size(); ++bin) {
    energy_weights_.push_back(momentum.energy.weight(bin) * momentum.energy.energies()[bin]);
  }
}

PerSpecies Tally::energy(const double* weights, const double* values) {
  return weighted_sums(momentum_, weights, energy_weights_.data(), values, sums_.data());
}

PerSpecies Tally::energy_in_flux(const Vector4& killing_energy, const double* flux) {
  set_weights(momentum_.directions, killing_energy, nullptr, weights_.data());
  return energy(weights_.data(), flux);
}

Amounts Tally::in_flux(const Matrix4& momenta, const double* flux) {
  std::ranges::fill(states_, 1);
  return amounts(momenta, flux);
}

Amounts Tally::in_cell(const Vector4& mass, const Matrix4& momenta, const double* f) {
  const DirectionGrid& grid = momentum_.directions;
  set_weights(grid, mass, grid.linear_integrals(), states_.data());
  return amounts(momenta, f);
}

Amounts Tally::amounts(const Matrix4& momenta, const double* values) {
  Amounts result{};
  const auto set = [&](Index entry, const PerSpecies& sums) {
    for (Index species = 0; species < momentum_.species; ++species) {
      result[species][entry] = sums[species];
    }
  };
  set(number_entry, weighted_sums(momentum_, states_.data(), momentum_.energy.weights().data(),
                                  values, sums_.data()));
  for (Index component = 0; component < 4; ++component) {
    if (component == 0 || momentum_.directions.resolves(component - 1)) {
      set_weights(momentum_.directions, momenta[component], states_.data(), weights_.data());
      set(energy_entry + component, energy(weights_.data(), values));
    }
  }
  return result;
}

}  // namespace nuboltz
