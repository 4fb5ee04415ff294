#include <algorithm>
#include <nuboltz/spacetime/amount.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

/// Per species, the sum over its groups with a weight for each energy.
PerSpecies over_energies(const MomentumGrid& momentum, const double* weights, const double* sums) {
  const Index bins = momentum.energy.size();
  PerSpecies result{};
  for (Index species = 0; species < momentum.species; ++species) {
    result[species] =
        bins == 1 ? *weights * sums[species] : dot(weights, sums + species * bins, bins);
  }
  return result;
}

}  // namespace

Tally::Tally(const MomentumGrid& momentum)
    : momentum_(momentum),
      weights_(momentum.directions.size()),
      sums_(momentum.groups()),
      moments_of_states_(4 * momentum.directions.size()) {
  for (Index bin = 0; bin < momentum.energy.size(); ++bin) {
    energy_weights_.push_back(momentum.energy.weight(bin) * momentum.energy.energies()[bin]);
  }
}

NUBOLTZ_VECTORISED PerSpecies Tally::energy(const double* weights, const double* values) {
  sum_over_directions(momentum_.shape(), sums_.data(),
                      [=](Index direction, Index /*group*/, Index bin) {
                        return weights[direction] * values[bin];
                      });
  return over_energies(momentum_, energy_weights_.data(), sums_.data());
}

NUBOLTZ_VECTORISED PerSpecies Tally::energy_in_flux(const Vector4& killing_energy,
                                                    const double* flux) {
  expand(killing_energy, momentum_.directions.components(), momentum_.directions.size(),
         weights_.data());
  return energy(weights_.data(), flux);
}

template <class Value>
Amounts Tally::amounts(const double* weights, const Matrix4& momenta, const Value value) {
  const DirectionGrid& grid = momentum_.directions;
  Amounts result{};
  for (Index b = 0; b < 4; ++b) {
    if (b > 0 && !grid.resolves(b - 1)) {
      continue;
    }
    sum_over_directions(
        momentum_.shape(), sums_.data(),
        [=, weight = weights + b * grid.size()](Index direction, Index /*group*/, Index bin) {
          return weight[direction] * value(bin);
        });
    const PerSpecies energy = over_energies(momentum_, energy_weights_.data(), sums_.data());
    const PerSpecies number =
        b == 0 ? over_energies(momentum_, momentum_.energy.weights().data(), sums_.data())
               : PerSpecies{};
    for (Index species = 0; species < momentum_.species; ++species) {
      result[species][number_entry] += number[species];
      for (Index component = 0; component < 4; ++component) {
        const bool is_resolved = component == 0 || grid.resolves(component - 1);
        result[species][energy_entry + component] +=
            is_resolved ? momenta[component][b] * energy[species] : 0;
      }
    }
  }
  return result;
}

NUBOLTZ_VECTORISED Amounts Tally::in_flux(const Matrix4& momenta, const double* flux) {
  return amounts(momentum_.directions.components(), momenta, [=](Index bin) { return flux[bin]; });
}

NUBOLTZ_VECTORISED Amounts Tally::in_cell(const Vector4& mass, const Matrix4& momenta,
                                          const double* f, const double* base) {
  double* weights = moments_of_states_.data();
  if (mass != last_mass_) {
    last_mass_ = mass;
    const DirectionGrid& grid = momentum_.directions;
    expand(mass, grid.linear_integrals(), grid.size(), weights);
    for_each_bin({3, grid.size()},
                 [=, first = grid.size(), headings = grid.components() + grid.size()](
                     Index /*axis*/, Index direction, Index entry) {
                   weights[first + entry] = weights[direction] * headings[entry];
                 });
  }
  if (base == nullptr) {
    return amounts(weights, momenta, [=](Index bin) { return f[bin]; });
  }
  return amounts(weights, momenta, [=](Index bin) { return f[bin] - base[bin]; });
}

}  // namespace nuboltz
