#include <algorithm>
#include <cmath>
#include <nuboltz/eos/ensemble.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/vector_math.hpp>
#include <numeric>
#include <span>

namespace nuboltz::nuclear {
namespace {

constexpr double charge_squared = hbar_c / 137.035999084;  // [MeV fm]

/// A nucleus is left out if it lies this many e-folds below the most abundant of its group.
constexpr double negligible_e_folds = 30;

/// Nuclei are chosen anew once the log of some density may have moved so far.
constexpr double largest_drift = 3;

/// Sets the log densities of a group, and returns the largest.
NUBOLTZ_VECTORISED double weigh_group(Ensemble::Columns& nuclei, Index group,
                                      const double* bindings, const ThermalWeights& weights,
                                      double per_nucleon, double per_surplus) {
  const double* const sizes = nuclei.nucleons.data();
  const double* const surpluses = nuclei.surplus.data();
  const double* const states = weights.log_states.data();
  double* const logs = nuclei.log_density.data();
  const double coldness = 1 / weights.temperature;
  double largest = -1e300;
#pragma omp simd reduction(max : largest)
  for (Index k = nuclei.starts[group]; k < nuclei.starts[group + 1]; ++k) {
    logs[k] =
        states[k] + coldness * (bindings[k] + sizes[k] * per_nucleon + surpluses[k] * per_surplus);
    largest = larger(largest, logs[k]);
  }
  return largest;
}

/// The sums of a group whose log densities have moved by so much per nucleon and per surplus.
NUBOLTZ_VECTORISED NuclearSums group_sums(const Ensemble::Columns& nuclei, Index group,
                                          double per_nucleon, double per_surplus) {
  const double* const sizes = nuclei.nucleons.data();
  const double* const surpluses = nuclei.surplus.data();
  const double* const pressures = nuclei.lattice_pressure.data();
  const double* const logs = nuclei.log_density.data();
  const double* const entropies = nuclei.entropy.data();
  double n = 0;
  double a = 0;
  double q = 0;
  double aa = 0;
  double aq = 0;
  double qq = 0;
  double s = 0;
  double p = 0;
#pragma omp simd reduction(+ : n, a, q, aa, aq, qq, s, p)
  for (Index k = nuclei.starts[group]; k < nuclei.starts[group + 1]; ++k) {
    const double shift = sizes[k] * per_nucleon + surpluses[k] * per_surplus;
    const Quotient power = exponential(smaller(logs[k] + shift, 600));
    const double density = power.numerator / power.denominator;
    n += density;
    a += density * sizes[k];
    q += density * surpluses[k];
    aa += density * sizes[k] * sizes[k];
    aq += density * sizes[k] * surpluses[k];
    qq += density * surpluses[k] * surpluses[k];
    s += density * (entropies[k] - shift);
    p += density * pressures[k];
  }
  return {n, a, q, aa, aq, qq, s, p};
}

}  // namespace

NuclearSums& NuclearSums::operator+=(const NuclearSums& other) {
  nuclei += other.nuclei;
  nucleons += other.nucleons;
  surplus += other.surplus;
  nucleons_squared += other.nucleons_squared;
  nucleons_surplus += other.nucleons_surplus;
  surplus_squared += other.surplus_squared;
  entropy += other.entropy;
  lattice_pressure += other.lattice_pressure;
  return *this;
}

Ensemble::Ensemble(double density, double electron_fraction) {
  for (const auto& [protons, nucleons, binding] : nuclides()) {
    // The energy of the lattice is -3/5 (Z e)^2/R (3x - x^3)/2, where x is the nucleus's radius R
    // over that of its neutral sphere.
    const double radius = std::cbrt(3 * nucleons / (4 * constants::pi * packed_density));
    const double x = std::cbrt(density * electron_fraction * nucleons / (packed_density * protons));
    const double scale = 0.3 * protons * protons * charge_squared / radius;
    const double surplus = protons - electron_fraction * nucleons;
    all_.nucleons.push_back(nucleons);
    all_.surplus.push_back(std::abs(surplus) < 1e-12 ? 0 : surplus);  // Ye is rounded.
    binding_.push_back(binding + scale * x * (3 - x * x));
    all_.lattice_pressure.push_back(-scale * x * (1 - x * x));
  }
  all_.log_density.resize(nuclides().size());
  chosen_ = all_;
  chosen_.entropy.resize(nuclides().size());

  const auto heavy = std::span(all_.surplus).subspan(light_clusters);
  std::iota(all_.starts.begin(), all_.starts.end(), 0);
  all_.starts[light_clusters + 1] =
      light_clusters + std::ranges::count_if(heavy, [](double surplus) { return surplus < 0; });
  all_.starts[light_clusters + 2] =
      light_clusters + std::ranges::count_if(heavy, [](double surplus) { return surplus <= 0; });
  all_.starts.back() = std::ssize(nuclides());
}

void Ensemble::choose_nuclei(const ThermalWeights& weights, double per_nucleon,
                             double per_surplus) {
  Index count = 0;
  for (Index group = 0; group + 1 < std::ssize(all_.starts); ++group) {
    const double largest =
        weigh_group(all_, group, binding_.data(), weights, per_nucleon, per_surplus);
    const double floor = std::max(largest - negligible_e_folds, -690.0);
    const auto logs = all_.log_density.begin();
    const auto end = logs + all_.starts[group + 1];
    const auto next_from = [&](auto start) {
      return std::find_if(start, end, [floor](double log) { return log > floor; });
    };
    for (auto log = next_from(logs + all_.starts[group]); log != end; log = next_from(log + 1)) {
      const Index nucleus = log - logs;
      chosen_.nucleons[count] = all_.nucleons[nucleus];
      chosen_.surplus[count] = all_.surplus[nucleus];
      chosen_.lattice_pressure[count] = all_.lattice_pressure[nucleus];
      chosen_.log_density[count] = *log;
      chosen_.entropy[count++] = weights.entropies[nucleus] - *log;
    }
    chosen_.starts[group + 1] = count;
  }
  chosen_temperature_ = weights.temperature;
  chosen_per_nucleon_ = per_nucleon;
  chosen_per_surplus_ = per_surplus;
}

NuclearGroups Ensemble::sums(const ThermalWeights& weights, double per_nucleon,
                             double per_surplus) {
  const double temperature = weights.temperature;
  // No surplus exceeds half the nucleons of the heaviest nucleus.
  const double drift = heaviest_nucleus * (std::abs(per_nucleon - chosen_per_nucleon_) +
                                           std::abs(per_surplus - chosen_per_surplus_) / 2);
  if (temperature != chosen_temperature_ || drift > largest_drift * temperature) {
    choose_nuclei(weights, per_nucleon, per_surplus);
  }
  NuclearGroups groups;
  for (Index group = 0; group < std::ssize(groups); ++group) {
    groups[group] = group_sums(chosen_, group, (per_nucleon - chosen_per_nucleon_) / temperature,
                               (per_surplus - chosen_per_surplus_) / temperature);
  }
  return groups;
}

}  // namespace nuboltz::nuclear
