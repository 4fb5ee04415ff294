#include <algorithm>
#include <cmath>
#include <nuboltz/eos/baryon_matter.hpp>

// Near 0.04 baryons per fm^3 the clustered phase begins to have several equilibria, and the lowest
// of them would give a pressure that falls with density. So in the transition the free energy per
// baryon is
//   F(n) = F_uniform(n) - h G(m),   G = F_uniform - F_clustered.
// The reference density m leaves n smoothly and comes to rest, and h falls from 1 to 0 as it lags.

namespace nuboltz::nuclear {
namespace {

// [1/fm^3]
constexpr double transition_start = 0.026;
constexpr double reference_rests = 0.042;
constexpr double transition_end = 0.1;

struct Transition {
  double reference;        ///< m
  double reference_slope;  ///< dm/dn
  double share;            ///< h
  double share_slope;      ///< dh/dn
  double survivors;        ///< The fraction of the reference's nuclei that is left.
};

Transition transition_at(double density) {
  const double width = reference_rests - transition_start;
  const double slowing = std::min((density - transition_start) / width, 1.0);
  const double reference = transition_start + width * slowing * (1 - slowing / 2);
  const double last_lag = transition_end - transition_start - width / 2;
  const double rest = 1 - (density - reference) / last_lag;
  return {reference, 1 - slowing, rest * rest, -2 * rest * slowing / last_lag,
          rest * rest * (3 - 2 * rest)};
}

/// The free energy per baryon [MeV], without the rest masses, and its derivatives.
struct FreeEnergy {
  double value;
  double by_density;
  double by_electron_fraction;
};

FreeEnergy free_energy_of(const Baryons& baryons, double density, double electron_fraction) {
  const double gap = baryons.potentials[proton] - baryons.potentials[neutron];
  return {baryons.potentials[neutron] + electron_fraction * gap - baryons.pressure / density,
          baryons.pressure / (density * density), gap};
}

/// The nucleons of the nuclei that do not survive are free.
Baryons thinned(Baryons clustered, double survivors, const PerNucleon& uniform_fractions) {
  for (const Index kind : {neutron, proton}) {
    clustered.x_free[kind] = std::lerp(uniform_fractions[kind], clustered.x_free[kind], survivors);
  }
  for (double& fraction : clustered.x_light) {
    fraction *= survivors;
  }
  clustered.x_heavy *= survivors;
  return clustered;
}

}  // namespace

BaryonMatter::BaryonMatter(double density, double electron_fraction)
    : density_(density),
      electron_fraction_(electron_fraction),
      phase_(density > transition_start ? Phase::uniform : Phase::clustered, density,
             electron_fraction) {
  if (density > transition_start && density < transition_end) {
    const double reference = transition_at(density).reference;
    reference_ = Reference{{Phase::clustered, reference, electron_fraction},
                           {Phase::uniform, reference, electron_fraction}};
  }
}

Baryons BaryonMatter::cool_to(const ThermalWeights& weights) {
  const Baryons own = phase_.cool_to(weights);
  if (!reference_) {
    return own;
  }
  const Baryons clustered = reference_->clustered.cool_to(weights);
  const Baryons uniform = reference_->uniform.cool_to(weights);
  const Transition step = transition_at(density_);
  const FreeEnergy low = free_energy_of(clustered, step.reference, electron_fraction_);
  const FreeEnergy high = free_energy_of(uniform, step.reference, electron_fraction_);

  FreeEnergy total = free_energy_of(own, density_, electron_fraction_);
  total.value -= step.share * (high.value - low.value);
  total.by_density -= step.share_slope * (high.value - low.value) +
                      step.share * step.reference_slope * (high.by_density - low.by_density);
  total.by_electron_fraction -= step.share * (high.by_electron_fraction - low.by_electron_fraction);

  Baryons result = thinned(clustered, step.survivors, own.x_free);
  result.pressure = density_ * density_ * total.by_density;
  result.entropy = own.entropy - step.share * (uniform.entropy - clustered.entropy);
  result.potentials[neutron] =
      total.value + density_ * total.by_density - electron_fraction_ * total.by_electron_fraction;
  result.potentials[proton] = result.potentials[neutron] + total.by_electron_fraction;
  return result;
}

}  // namespace nuboltz::nuclear
