#include <algorithm>
#include <cmath>
#include <nuboltz/microphysics/measured_masses.hpp>
#include <nuboltz/microphysics/nuclear_units.hpp>
#include <nuboltz/microphysics/nuclides.hpp>
#include <nuboltz/petsc/quadrature.hpp>

namespace nuboltz::nuclear {
namespace {

constexpr int lightest_by_formula = 10;

/// From the 2020 atomic mass evaluation (Wang et al. 2021), less the binding of the electrons.
/// Helium-5 and helium-7, which shed a neutron, are left out.
constexpr auto measured_nuclides = std::to_array<Nuclide>(
    {{1, 2, 2.225},    {1, 3, 8.482},    {2, 3, 7.718},    {2, 4, 28.296},   {2, 6, 29.27},
     {2, 8, 31.40},    {3, 5, 26.33},    {3, 6, 31.99},    {3, 7, 39.25},    {3, 8, 41.28},
     {3, 9, 45.34},    {4, 7, 37.60},    {4, 8, 56.50},    {4, 9, 58.16},    {5, 8, 37.74},
     {5, 9, 56.31},    {6, 9, 39.04},    {6, 12, 92.16},   {8, 16, 127.62},  {10, 20, 160.64},
     {12, 24, 198.25}, {14, 28, 236.53}, {16, 32, 271.77}, {18, 36, 306.70}, {20, 40, 342.03},
     {20, 48, 415.98}, {22, 44, 375.45}, {22, 50, 437.76}, {24, 48, 411.44}, {24, 52, 456.32},
     {24, 54, 473.98}, {25, 55, 482.05}, {26, 52, 447.67}, {26, 54, 471.73}, {26, 55, 481.03},
     {26, 56, 492.23}, {26, 58, 509.92}, {27, 55, 476.79}, {27, 56, 486.87}, {27, 57, 498.25},
     {28, 56, 483.95}, {28, 57, 494.20}, {28, 58, 506.42}, {28, 60, 526.81}, {28, 62, 545.22},
     {28, 64, 561.72}, {28, 66, 576.77}, {28, 68, 590.37}, {30, 80, 673.84}, {32, 82, 702.17},
     {34, 84, 727.27}});

/// Particles times holes over places, in the open shell of one kind of nucleon.
double open_shell(int count) {
  constexpr std::array closed{0, 2, 6, 14, 28, 50, 82, 126, 184, 258, 350};
  const auto* const above = std::upper_bound(closed.begin(), closed.end(), count);
  const int below = *std::prev(above);
  return static_cast<double>((count - below) * (*above - count)) / (*above - below);
}

/// A liquid drop with pairing and shells, fitted to the same evaluation.
double formula_binding(int protons, int neutrons) {
  const double nucleons = protons + neutrons;
  const double radius = std::cbrt(nucleons);
  const double excess = std::abs(neutrons - protons);
  const double shells = open_shell(protons) + open_shell(neutrons);
  return 15.47905 * nucleons - 16.77784 * radius * radius + 0.24436 * radius -
         0.69411 * protons * (protons - 1) / radius -
         35.0877 * excess * (excess + 2) / (nucleons * (1 + 3.3 / radius)) +
         10.21891 * (1 - protons % 2 - neutrons % 2) / std::sqrt(nucleons) -
         shells * (1.4081 - 0.0388 * shells);
}

/// Whether it holds its last two neutrons and its last two protons.
bool is_within_drip_lines(int protons, int neutrons) {
  return formula_binding(protons, neutrons) >
         std::max(formula_binding(protons - 2, neutrons), formula_binding(protons, neutrons - 2));
}

std::vector<Nuclide> listed_nuclides() {
  std::vector<Nuclide> list(measured_nuclides.begin(), measured_nuclides.end());
  for (int nucleons = lightest_by_formula; nucleons <= heaviest_nucleus; ++nucleons) {
    for (int protons = std::max(nucleons / 5, 3); 3 * protons <= 2 * nucleons; ++protons) {
      const int neutrons = nucleons - protons;
      const bool is_measured = std::ranges::any_of(measured_nuclides, [&](const Nuclide& known) {
        return known.protons == protons && known.nucleons == nucleons;
      });
      const bool is_listed =
          nucleons <= last_complete_isobar || (protons % 2 == 0 && neutrons % 2 == 0);
      if (is_listed && !is_measured && is_within_drip_lines(protons, neutrons)) {
        list.push_back({protons, nucleons, formula_binding(protons, neutrons)});
      }
    }
  }
  std::stable_sort(list.begin() + light_clusters, list.end(),
                   [](const Nuclide& a, const Nuclide& b) {
                     return a.protons * b.nucleons < b.protons * a.nucleons;
                   });
  return list;
}

struct InternalStates {
  double log_count;
  double energy = 0;  ///< The mean excitation [MeV].
};

/// The level density is 0.2 A^(-5/3) exp(sqrt(2 a E)) per MeV (Fai & Randrup 1982), up to 8 MeV per
/// nucleon.
InternalStates heavy_states(int nucleons, double temperature) {
  static const std::vector<QuadratureNode> rule = GaussRule(96).on(0, 1);
  const double size = nucleons;
  const double level_parameter = size / 8 * (1 - 0.8 / std::cbrt(size));
  const double factor = (nucleons > last_complete_isobar ? 4 : 1) * 0.2 * std::pow(size, -5.0 / 3);

  // The variable is the root of the excitation energy.
  const double top = std::min(std::sqrt(8 * size), temperature * std::sqrt(level_parameter / 2) +
                                                       7 * std::sqrt(temperature));
  double count = 1 + nucleons % 2;
  double energy = 0;
  for (const QuadratureNode& node : rule) {
    const double root = top * node.position;
    const double excitation = root * root;
    const double entropy = root * std::sqrt(2 * level_parameter);
    const double states =
        factor * 2 * root * top * node.weight * std::exp(entropy - excitation / temperature);
    count += states;
    energy += states * excitation;
  }
  return {std::log(count), energy / count};
}

}  // namespace

double measured_binding(int protons, int nucleons) {
  constexpr double hydrogen_excess = 7.288971;  // [MeV]
  constexpr double neutron_excess = 8.071318;
  const double formula = formula_binding(protons, nucleons - protons);
  const auto isobar = std::ranges::find(measured_isobars(), nucleons, &MeasuredIsobar::nucleons);
  if (isobar == measured_isobars().end()) {
    return formula;
  }
  const int stride = nucleons > last_complete_isobar ? 2 : 1;
  const int entry = std::clamp((protons - isobar->fewest_protons) / stride, 0,
                               static_cast<int>(isobar->excesses.size()) - 1);
  const int nearest = isobar->fewest_protons + stride * entry;
  return nearest * hydrogen_excess + (nucleons - nearest) * neutron_excess -
         isobar->excesses[entry] / 100.0 + (formula - formula_binding(nearest, nucleons - nearest));
}

const std::vector<Nuclide>& nuclides() {
  static const std::vector<Nuclide> list = listed_nuclides();
  return list;
}

ThermalWeights::ThermalWeights(double temperature) : temperature(temperature) {
  // The light clusters have only the spin states of their ground state.
  std::vector<InternalStates> by_size{{0}, {0}, {std::log(3)}, {std::log(2)}, {0}};
  for (int nucleons = 5; nucleons <= heaviest_nucleus; ++nucleons) {
    const bool is_listed = nucleons <= last_complete_isobar || nucleons % 2 == 0;
    by_size.push_back(is_listed ? heavy_states(nucleons, temperature) : InternalStates{0});
  }
  for (const auto& [protons, nucleons, binding] : nuclides()) {
    const double mass =
        (nucleons - protons) * nucleon_masses[neutron] + protons * nucleon_masses[proton] - binding;
    const InternalStates& inner = by_size[nucleons];
    log_states.push_back(inner.log_count + 1.5 * std::log(mass * temperature /
                                                          (2 * constants::pi * hbar_c * hbar_c)));
    entropies.push_back(log_states.back() + 2.5 + inner.energy / temperature);
  }
}

}  // namespace nuboltz::nuclear
