#include <algorithm>
#include <cmath>
#include <nuboltz/eos/baryon_phase.hpp>
#include <nuboltz/microphysics/fermi_gas.hpp>
#include <nuboltz/support/error.hpp>
#include <numeric>
#include <span>

// The free energy density is that of Hempel & Schaffner-Bielich (2010):
//   f = xi f_gas + sum of n_i [m_i + E_lattice + T log(n_i/(kappa Z_i)) - T],
// where the gas fills the fraction xi = 1 - sum of A n_i/n_0 of the volume, and the nuclei move in
// the fraction kappa = 1 - n/n_0. At its minimum a nucleus has the chemical potential of its
// nucleons in the gas, less the work P_gas A/n_0.

namespace nuboltz::nuclear {

/// A positive density, with its derivatives by the two Fermi levels.
struct Tally {
  double value = 0;
  PerNucleon slopes{};

  void add(double factor, double term, const PerNucleon& term_slopes) {
    value += factor * term;
    slopes[neutron] += factor * term_slopes[neutron];
    slopes[proton] += factor * term_slopes[proton];
  }
};

/// Matter at given Fermi levels. It is neutral if the particles with more protons than Ye A make up
/// for those with fewer. The logs of these sums are nearly linear in the levels, however cold.
struct BaryonPhase::Trial {
  NucleonGas gas;
  NuclearGroups groups{};
  double gas_volume = 1;  ///< xi
  PerNucleon gas_volume_slopes{};
  Tally baryons{};
  Tally surplus{};
  Tally deficit{};

  PerNucleon step{};  ///< Newton's.
  double error = 0;
};

BaryonPhase::BaryonPhase(Phase phase, double density, double electron_fraction)
    : density_(density), fractions_{1 - electron_fraction, electron_fraction} {
  if (phase == Phase::clustered) {
    ensemble_.emplace(density, electron_fraction);
  }
}

BaryonPhase::Solution BaryonPhase::predicted(double temperature) const {
  Solution guess{temperature, {}, {}};
  if (history_.empty()) {
    for (const Index kind : {neutron, proton}) {
      const FermiGas dilute = fermi_gas(nucleon_masses[kind] / temperature, 0);
      guess.levels[kind] = temperature * std::log(density_ * fractions_[kind] /
                                                  (dilute.density * thermal_density(temperature)));
    }
    return guess;
  }
  // The parabola through the last three solutions. The fields of a thin gas fall too fast for it.
  const auto known = std::span(history_).last(std::min<std::size_t>(history_.size(), 3));
  for (const Solution& one : known) {
    double weight = 1;
    for (const Solution& other : known) {
      if (&other != &one) {
        weight *= (temperature - other.temperature) / (one.temperature - other.temperature);
      }
    }
    guess.levels[neutron] += weight * one.levels[neutron];
    guess.levels[proton] += weight * one.levels[proton];
  }
  guess.fields = history_.back().fields;
  return guess;
}

void BaryonPhase::add_nuclei(Trial& trial, const ThermalWeights& weights) {
  const NucleonGas& gas = trial.gas;
  const double gap = packed_density - gas.densities[neutron] - gas.densities[proton];
  trial.gas_volume = (packed_density - density_) / gap;
  trial.groups = ensemble_->sums(weights,
                                 fractions_[neutron] * gas.potentials[neutron] +
                                     fractions_[proton] * gas.potentials[proton] -
                                     gas.pressure / packed_density,
                                 gas.potentials[proton] - gas.potentials[neutron]);

  // The derivatives of these two potentials over T, where dP = sum of n dmu.
  PerNucleon per_nucleon{};
  PerNucleon per_surplus{};
  for (const Index level : {neutron, proton}) {
    const PerNucleon& slopes = gas.potential_slopes[level];
    for (const Index kind : {neutron, proton}) {
      per_nucleon[level] += (fractions_[kind] - gas.densities[kind] / packed_density) *
                            slopes[kind] / weights.temperature;
      trial.gas_volume_slopes[level] += trial.gas_volume / gap * gas.density_slopes[level][kind];
    }
    per_surplus[level] = (slopes[proton] - slopes[neutron]) / weights.temperature;
  }
  const auto slopes = [&](double with_nucleons, double with_surplus) {
    return PerNucleon{with_nucleons * per_nucleon[neutron] + with_surplus * per_surplus[neutron],
                      with_nucleons * per_nucleon[proton] + with_surplus * per_surplus[proton]};
  };
  const double free_volume = 1 - density_ / packed_density;
  for (const NuclearSums& group : trial.groups) {
    trial.baryons.add(free_volume, group.nucleons,
                      slopes(group.nucleons_squared, group.nucleons_surplus));
    (group.surplus > 0 ? trial.surplus : trial.deficit)
        .add(std::copysign(free_volume, group.surplus), group.surplus,
             slopes(group.nucleons_surplus, group.surplus_squared));
  }
}

std::optional<BaryonPhase::Trial> BaryonPhase::tried(const Solution& guess,
                                                     const ThermalWeights& weights) {
  const std::optional<NucleonGas> gas = nucleon_gas(guess.temperature, guess.levels, guess.fields);
  if (!gas) {
    return std::nullopt;
  }
  Trial trial{*gas};
  if (ensemble_) {
    add_nuclei(trial, weights);
  }
  for (const Index kind : {neutron, proton}) {
    PerNucleon slopes{};
    for (const Index level : {neutron, proton}) {
      slopes[level] = trial.gas_volume * gas->density_slopes[level][kind] +
                      trial.gas_volume_slopes[level] * gas->densities[kind];
    }
    const double density = trial.gas_volume * gas->densities[kind];
    trial.baryons.add(1, density, slopes);
    (kind == proton ? trial.surplus : trial.deficit).add(fractions_[1 - kind], density, slopes);
  }

  const double excess = std::log(trial.baryons.value / density_);
  const double charge = std::log(trial.surplus.value) - std::log(trial.deficit.value);
  PerNucleon excess_slopes{};
  PerNucleon charge_slopes{};
  for (const Index level : {neutron, proton}) {
    excess_slopes[level] = trial.baryons.slopes[level] / trial.baryons.value;
    charge_slopes[level] = trial.surplus.slopes[level] / trial.surplus.value -
                           trial.deficit.slopes[level] / trial.deficit.value;
  }
  const double determinant = excess_slopes[neutron] * charge_slopes[proton] -
                             excess_slopes[proton] * charge_slopes[neutron];
  trial.step = {(charge * excess_slopes[proton] - excess * charge_slopes[proton]) / determinant,
                (excess * charge_slopes[neutron] - charge * excess_slopes[neutron]) / determinant};
  trial.error = std::abs(excess) + std::abs(charge);
  if (trial.gas_volume > 0 && std::isfinite(trial.step[neutron] + trial.step[proton])) {
    return trial;
  }
  return std::nullopt;
}

Baryons BaryonPhase::baryons_in(const Trial& trial, double temperature) const {
  const double per_baryon = 1 / trial.baryons.value;
  Baryons result{trial.gas.pressure, trial.gas_volume * trial.gas.entropy * per_baryon,
                 trial.gas.potentials};
  for (const Index kind : {neutron, proton}) {
    result.x_free[kind] = trial.gas_volume * trial.gas.densities[kind] * per_baryon;
  }
  if (!ensemble_) {
    return result;
  }
  const double free_volume = 1 - density_ / packed_density;
  NuclearSums sum;
  for (const NuclearSums& group : std::span(trial.groups).subspan(light_clusters)) {
    sum += group;
  }
  result.x_heavy = free_volume * sum.nucleons * per_baryon;
  result.a_heavy = sum.nucleons / sum.nuclei;
  result.z_heavy = sum.surplus / sum.nuclei + fractions_[proton] * result.a_heavy;
  for (Index cluster = 0; cluster < light_clusters; ++cluster) {
    result.x_light[cluster] = free_volume * trial.groups[cluster].nucleons * per_baryon;
    sum += trial.groups[cluster];
  }

  // Every added baryon narrows the free volume, and every added proton screens the nuclei.
  const double thermal_pressure = temperature * sum.nuclei;
  const double lattice_pressure = free_volume * sum.lattice_pressure;
  result.pressure += thermal_pressure + lattice_pressure;
  result.entropy += free_volume * sum.entropy * per_baryon;
  result.potentials[neutron] += thermal_pressure / packed_density;
  result.potentials[proton] +=
      thermal_pressure / packed_density + lattice_pressure / (density_ * fractions_[proton]);
  return result;
}

std::optional<Baryons> BaryonPhase::solved(const ThermalWeights& weights) {
  Solution accepted = predicted(weights.temperature);
  std::optional<Trial> best = tried(accepted, weights);
  double fraction = 1;
  for (int iteration = 0; best && iteration < 40; ++iteration) {
    accepted.fields = best->gas.fields;
    if (best->error < 1e-8) {
      history_.push_back(accepted);
      return baryons_in(*best, weights.temperature);
    }
    Solution next = accepted;
    next.levels[neutron] += fraction * best->step[neutron];
    next.levels[proton] += fraction * best->step[proton];
    const std::optional<Trial> trial = tried(next, weights);
    if (trial && trial->error < best->error) {
      accepted = next;
      best = trial;
      fraction = 1;
    } else {
      fraction /= 3;
    }
  }
  return std::nullopt;
}

Baryons BaryonPhase::cool_to(const ThermalWeights& weights) {
  if (const std::optional<Baryons> baryons = solved(weights)) {
    return *baryons;
  }
  if (history_.empty() || history_.back().temperature < 1.001 * weights.temperature) {
    throw Error("the nuclear model found no equilibrium at ", density_, " baryons per fm^3, ",
                weights.temperature, " MeV and Ye ", fractions_[proton]);
  }
  cool_to(ThermalWeights(std::midpoint(history_.back().temperature, weights.temperature)));
  return cool_to(weights);
}

}  // namespace nuboltz::nuclear
