#include <nuboltz/flavour/crossing.hpp>
#include <nuboltz/momentum/bin_sums.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

/// sqrt(2) G_F times the density of one MeV^3 of occupied momentum space [1/cm].
constexpr double potential_per_state = std::numbers::sqrt2 * constants::fermi_constant *
                                       constants::hbar_c * constants::hbar_c *
                                       constants::state_density;

constexpr double least_lobe = 1e-7;  // Of a cell's population.

/// The factor on a species in the lepton excess.
double excess_share(Index species, Index count) {
  const double sign = species % 2 == 0 ? 1 : -1;
  if (species < 2) {
    return sign;
  }
  const Index heavy_flavours = count / 2 - 1;
  return count < 4 ? 0 : -sign / static_cast<double>(heavy_flavours);
}

}  // namespace

Lobes::Lobes(std::span<const double> values, const double* weights)
    : positive(sum_of(std::ssize(values),
                      [=](Index bin) { return weights[bin] * std::max(values[bin], 0.0); })),
      negative(sum_of(std::ssize(values),
                      [=](Index bin) { return weights[bin] * std::max(-values[bin], 0.0); })) {}

LeptonExcess::LeptonExcess(const MomentumGrid& momentum)
    : momentum_(momentum), values_(momentum.directions.size()), spectra_(momentum.groups()) {
  constexpr double dark_f = 1e-20;  // The precursor of a front has less.
  const Index bins = momentum.energy.size();
  for (Index group = 0; group < momentum.groups(); ++group) {
    weights_.push_back(excess_share(group / bins, momentum.species) *
                       momentum.energy.weight(group % bins));
    darkness_ += 4 * constants::pi * dark_f * std::abs(weights_.back());
  }
}

NUBOLTZ_VECTORISED std::span<const double> LeptonExcess::of(const double* f) {
  const Index groups = momentum_.groups();
  const Index counted = momentum_.species == 3 ? 2 * momentum_.energy.size() : groups;
  for (double& value : values_) {
    value = dot(weights_.data(), f, counted);
    f += groups;
  }
  return values_;
}

Population LeptonExcess::population_of(const double* spectra, const double* opacity) const {
  double number = 0;
  double collisions = 0;
  for (std::size_t group = 0; group < weights_.size(); ++group) {
    const double part = std::abs(weights_[group] * spectra[group]);
    number += part;
    collisions += part * opacity[group];
  }
  return {number, number > 0 ? collisions / number : 0};
}

Population LeptonExcess::population(const double* f, const double* opacity) {
  sum_weighted_bins(1, momentum_.shape(), momentum_.directions.linear_integrals(), f,
                    spectra_.data());
  return population_of(spectra_.data(), opacity);
}

Crossing LeptonExcess::crossing(const Lobes& lobes, const Population& population,
                                double width) const {
  // Both are shares of the population.
  constexpr double least_excess = 1e-5;
  constexpr double least_opaque_excess = 1e-3;  // Below this the mesh decides the sign.
  const double noise =
      std::max(least_excess, least_opaque_excess * std::min(width * population.opacity, 1.0));
  if (!(population.number > darkness_ && lobes.smaller() > least_lobe * population.number &&
        lobes.larger() > noise * population.number)) {
    return {};
  }
  return {lobes.smaller() / lobes.larger(),
          potential_per_state * std::sqrt(lobes.positive * lobes.negative)};
}

// Beyond the edge of a beam, limited slopes leave up to a hundredth of the last bright bin, in no
// fixed ratio of the species. A halo that scattering sends back is faint in many bins instead.
bool LeptonExcess::is_foot_of_beam(const double* f, const Lobes& lobes, double number) const {
  constexpr double deepest_foot = 1e-4;  // Of the number.
  constexpr double steepest_fall = 0.01;
  if (lobes.smaller() > deepest_foot * number) {
    return false;
  }
  const DirectionGrid& grid = momentum_.directions;
  const Index columns = grid.phi_bins();
  const Index groups = momentum_.groups();
  const auto content = [&](Index bin) {
    return bin < 0 || bin >= grid.size()
               ? 0
               : sum_of(groups, [weights = weights_.data(), own = f + bin * groups](Index group) {
                   return std::abs(weights[group]) * own[group];
                 });
  };
  double rest = 0;
  for (Index bin = 0; bin < grid.size() && rest <= least_lobe * number; ++bin) {
    if (lobes.smaller_sign() * values_[bin] > 0) {
      const Index row = bin - bin % columns;
      const double brightest = std::max({content(bin - columns), content(bin + columns),
                                         content(row + (bin + 1) % columns),
                                         content(row + (bin + columns - 1) % columns)});
      rest += content(bin) > steepest_fall * brightest
                  ? grid.solid_angle(bin) * std::abs(values_[bin])
                  : 0;
    }
  }
  return rest <= least_lobe * number;
}

Crossing LeptonExcess::crossing_in(const double* f, const double* opacity, double width) {
  const Lobes lobes(of(f), momentum_.directions.linear_integrals());
  if (!(lobes.smaller() > 0)) {
    return {};
  }
  const Population held = population(f, opacity);
  const Crossing found = crossing(lobes, held, width);
  return found.depth > 0 && is_foot_of_beam(f, lobes, held.number) ? Crossing{} : found;
}

}  // namespace nuboltz
