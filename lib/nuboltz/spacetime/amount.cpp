#include <algorithm>
#include <nuboltz/momentum/bin_sums.hpp>
#include <nuboltz/momentum/massive_bins.hpp>
#include <nuboltz/spacetime/amount.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

double over_bins(const double* factors, const double* sums, Index bins) {
  return bins == 1 ? *factors * *sums : dot(factors, sums, bins);
}

}  // namespace

Tally::Tally(const MomentumGrid& momentum)
    : momentum_(momentum),
      weights_(momentum.directions.size()),
      sums_(4 * momentum.groups()),
      moments_of_states_(4 * momentum.directions.size()),
      particles_(momentum.energy.is_massive() ? momentum.shape().size() : 0) {
  for (Index bin = 0; bin < momentum.energy.size(); ++bin) {
    energy_weights_.push_back(momentum.energy.weight(bin) * momentum.energy.total_energies()[bin]);
    momentum_weights_.push_back(momentum.energy.weight(bin) * momentum.energy.energies()[bin]);
  }
}

NUBOLTZ_VECTORISED PerSpecies Tally::energy(const double* weights, const double* values) {
  weighted_sums<1>(momentum_.shape(), weights, sums_.data(),
                   [=](const auto place) { return place.of(values); });
  const Index bins = momentum_.energy.size();
  PerSpecies result{};
  for (Index species = 0; species < momentum_.species; ++species) {
    result[species] = over_bins(energy_weights_.data(), &sums_[species * bins], bins);
  }
  return result;
}

NUBOLTZ_VECTORISED PerSpecies Tally::energy_in_flux(const Vector4& killing_energy,
                                                    const double* flux) {
  if (!particles_.empty()) {
    PerSpecies energies{};
    std::ranges::transform(in_flux({killing_energy}, flux), energies.begin(),
                           [](const Amount& amount) { return amount[energy_entry]; });
    return energies;
  }
  expand(killing_energy, momentum_.directions.components(), momentum_.directions.size(),
         weights_.data());
  return energy(weights_.data(), flux);
}

NUBOLTZ_VECTORISED Amounts Tally::in_sums(const Matrix4& momenta, const double* sums) const {
  const Index groups = momentum_.groups();
  const Index bins = momentum_.energy.size();
  const auto is_resolved = [&](Index b) { return b == 0 || momentum_.directions.resolves(b - 1); };
  Amounts result{};
  for (Index species = 0; species < momentum_.species; ++species, sums += bins) {
    result[species][number_entry] = over_bins(momentum_.energy.weights().data(), sums, bins);
    const auto energy_in = [&](Index b) {
      const double* weights = b == 0 ? energy_weights_.data() : momentum_weights_.data();
      return is_resolved(b) ? over_bins(weights, sums + b * groups, bins) : 0;
    };
    const Vector4 energy{energy_in(0), energy_in(1), energy_in(2), energy_in(3)};
    for (Index component = 0; component < 4; ++component) {
      const Vector4& row = momenta[component];
      result[species][energy_entry + component] =
          is_resolved(component) ? (row[0] * energy[0] + row[1] * energy[1]) +
                                       (row[2] * energy[2] + row[3] * energy[3])
                                 : 0;
    }
  }
  return result;
}

NUBOLTZ_VECTORISED Amounts Tally::in_flux(const Matrix4& momenta, const double* flux) {
  const DirectionGrid& grid = momentum_.directions;
  weighted_sums(grid.used_components(), momentum_.shape(), grid.components(), sums_.data(),
                [=](const auto place) { return place.of(flux); });
  return in_sums(momenta, sums_.data());
}

NUBOLTZ_VECTORISED void Tally::set_cell_weights(const Vector4& mass) {
  const DirectionGrid& grid = momentum_.directions;
  double* weights = moments_of_states_.data();
  last_mass_ = mass;
  grid.set_states(mass, weights);
  for (Index b = grid.used_components() - 1; b >= (grid.holds_moments() ? 0 : 1); --b) {
    for_each_strip(grid.size(), [=, row = weights + b * grid.size(),
                                 heading = grid.components() + b * grid.size()](const auto strip) {
      strip.set(row, strip.of(weights) * strip.of(heading));
    });
  }
}

NUBOLTZ_VECTORISED Amounts Tally::in_cell(const Vector4& mass, const Matrix4& momenta,
                                          const double* f, const double* base) {
  if (!particles_.empty()) {
    set_massive_integrals(momentum_, mass, particles_.data());
    for (std::size_t bin = 0; bin < particles_.size(); ++bin) {
      particles_[bin] *= f[bin] - (base != nullptr ? base[bin] : 0);
    }
    return in_flux(momenta, particles_.data());
  }
  const auto sum = [&](const auto value) {
    weighted_sums(momentum_.directions.used_components(), momentum_.shape(), cell_weights(mass),
                  sums_.data(), value);
  };
  if (base == nullptr) {
    sum([=](const auto place) { return place.of(f); });
  } else {
    sum([=](const auto place) { return place.of(f) - place.of(base); });
  }
  return in_sums(momenta, sums_.data());
}

}  // namespace nuboltz
