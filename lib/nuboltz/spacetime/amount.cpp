#include <algorithm>
#include <nuboltz/spacetime/amount.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>
#include <numeric>

namespace nuboltz {
namespace {

double over_bins(const double* factors, const double* sums, Index bins) {
  return bins == 1 ? *factors * *sums : dot(factors, sums, bins);
}

/// For a single group: the sums over directions of value(direction) times each of four rows of
/// weights, in one pass.
template <class Value>
Vector4 four_sums(const double* weights, Index directions, const Value value) {
  double first = 0;
  double second = 0;
  double third = 0;
  double fourth = 0;
#pragma omp simd reduction(+ : first, second, third, fourth)
  for (Index direction = 0; direction < directions; ++direction) {
    const double own = value(direction);
    first += weights[direction] * own;
    second += weights[directions + direction] * own;
    third += weights[2 * directions + direction] * own;
    fourth += weights[3 * directions + direction] * own;
  }
  return {first, second, third, fourth};
}

}  // namespace

Tally::Tally(const MomentumGrid& momentum)
    : momentum_(momentum),
      weights_(momentum.directions.size()),
      sums_(4 * momentum.groups()),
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
  const Index bins = momentum_.energy.size();
  PerSpecies result{};
  for (Index species = 0; species < momentum_.species; ++species) {
    result[species] = over_bins(energy_weights_.data(), &sums_[species * bins], bins);
  }
  return result;
}

NUBOLTZ_VECTORISED PerSpecies Tally::energy_in_flux(const Vector4& killing_energy,
                                                    const double* flux) {
  expand(killing_energy, momentum_.directions.components(), momentum_.directions.size(),
         weights_.data());
  return energy(weights_.data(), flux);
}

template <class Value>
Amounts Tally::amounts(const double* weights, const Matrix4& momenta, const Value value) {
  const BinShape shape = momentum_.shape();
  const Index bins = momentum_.energy.size();
  const auto is_resolved = [&](Index b) { return b == 0 || momentum_.directions.resolves(b - 1); };
  double* sums = sums_.data();
  if (shape.groups == 1) {
    std::ranges::copy(four_sums(weights, shape.directions, value), sums);
  }
  for (Index b = 0; b < 4 && shape.groups > 1; ++b) {
    if (is_resolved(b)) {
      sum_over_directions(shape, sums + b * shape.groups,
                          [=, weight = weights + b * shape.directions](Index direction,
                                                                       Index /*group*/, Index bin) {
                            return weight[direction] * value(bin);
                          });
    }
  }
  Amounts result{};
  for (Index species = 0; species < momentum_.species; ++species, sums += bins) {
    result[species][number_entry] = over_bins(momentum_.energy.weights().data(), sums, bins);
    Vector4 energy{};
    for (Index b = 0; b < 4; ++b) {
      energy[b] =
          is_resolved(b) ? over_bins(energy_weights_.data(), sums + b * shape.groups, bins) : 0;
    }
    for (Index component = 0; component < 4; ++component) {
      const Vector4& row = momenta[component];
      result[species][energy_entry + component] =
          is_resolved(component) ? std::inner_product(row.begin(), row.end(), energy.begin(), 0.0)
                                 : 0;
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
