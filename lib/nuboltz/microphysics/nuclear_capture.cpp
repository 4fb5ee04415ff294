#include <algorithm>
#include <nuboltz/microphysics/nuclear_capture.hpp>
#include <nuboltz/microphysics/nuclear_units.hpp>
#include <nuboltz/microphysics/nuclides.hpp>
#include <nuboltz/microphysics/targets.hpp>
#include <numeric>

namespace nuboltz {
namespace {

constexpr double capture_excitation = 2.5;  // Of the daughter, less that of the parent [MeV].

/// ln 2 B/(K m_e^5), with the strength B = 4.6 and K = 6146 s [1/(s MeV^5)].
const double capture_strength =
    std::numbers::ln2 * 4.6 / 6146 / std::pow(constants::electron_mass, 5);

constexpr Index q_values = 320;
constexpr double negligible_logarithm = -20;  // Of an abundance, against the largest.

struct CapturingNucleus {
  double protons;
  double binding;  ///< [MeV]
  double lattice;  ///< Z^(5/3)
  double q_place;  ///< In the histogram.
};

struct Isobar {
  double nucleons;
  double size;  ///< A^(2/3)
  std::vector<CapturingNucleus> nuclei;
  std::vector<double> log_states;  ///< As in ThermalWeights, at each of the table's temperatures.
};

/// The heavy nuclides() by isobar.
class IsobarTable {
 public:
  IsobarTable() {
    using namespace nuclear;
    constexpr int lightest = 10;
    std::vector<ThermalWeights> weights;
    for (Index node = 0; node < temperatures; ++node) {
      weights.emplace_back(coldest * std::exp(spacing * static_cast<double>(node)));
    }
    isobars.resize(heaviest_nucleus + 1);
    for (std::size_t entry = 0; const Nuclide& nuclide : nuclides()) {
      if (nuclide.nucleons >= lightest) {
        Isobar& isobar = isobars[nuclide.nucleons];
        isobar.nucleons = nuclide.nucleons;
        isobar.size = std::cbrt(isobar.nucleons * isobar.nucleons);
        isobar.nuclei.push_back(capturing(nuclide.protons, nuclide.nucleons));
        for (std::size_t node = isobar.log_states.size(); node < weights.size(); ++node) {
          isobar.log_states.push_back(weights[node].log_states[entry]);
        }
      }
      ++entry;
    }
    std::erase_if(isobars, [](const Isobar& isobar) { return isobar.nuclei.empty(); });
  }

  /// A temperature's node and its way to the next. Beyond the ends, the weights stay.
  static std::pair<Index, double> place(double temperature) {
    const double position =
        std::clamp(std::log(temperature / coldest) / spacing, 0.0, temperatures - 1.001);
    return {static_cast<Index>(position), position - std::floor(position)};
  }

  std::vector<Isobar> isobars;

 private:
  static constexpr Index temperatures = 100;
  static constexpr double coldest = 0.2;  // [MeV]
  static constexpr double spacing = 0.05;

  // An even-even nucleus that stands for its neighbours takes the mean Q of two captures.
  static CapturingNucleus capturing(int protons, int nucleons) {
    const int captures = nucleons > nuclear::last_complete_isobar ? 2 : 1;
    const double binding = nuclear::measured_binding(protons, nucleons);
    const double q_value =
        constants::proton_mass - constants::neutron_mass +
        (nuclear::measured_binding(protons - captures, nucleons) - binding) / captures;
    return {1.0 * protons, binding, std::pow(protons, 5.0 / 3),
            std::clamp((q_value - CaptureEnsemble::least_q_value) / CaptureEnsemble::spacing, 0.0,
                       q_values - 1.001)};
  }
};

/// The mu_n/T, from the neutron's mass, at which isobars of these log densities [1/fm^3] at 0 hold
/// so many baryons. The logarithm of their sum is convex, so that Newton's method converges.
double isobar_potential(const std::vector<Isobar>& isobars, const std::vector<double>& logarithms,
                        double baryons) {
  double potential = Range::unbounded;
  for (std::size_t entry = 0; entry < isobars.size(); ++entry) {
    potential =
        std::min(potential, (std::log(baryons) - logarithms[entry]) / isobars[entry].nucleons);
  }
  for (double excess = 1; excess > 1e-9;) {
    double sum = 0;
    double slope = 0;
    for (std::size_t entry = 0; entry < isobars.size(); ++entry) {
      const double nucleons = isobars[entry].nucleons;
      const double logarithm = logarithms[entry] + nucleons * potential - std::log(baryons);
      const double share =
          logarithm > 2 * negligible_logarithm ? nucleons * std::exp(logarithm) : 0;
      sum += share;
      slope += share * nucleons;
    }
    excess = std::log(sum);
    potential -= excess * sum / slope;
  }
  return potential;
}

}  // namespace

double capture_spectrum(double energy, double q_value, double temperature, double mu_e) {
  const double electron = energy - q_value + capture_excitation;
  return electron > constants::electron_mass
             ? capture_strength * energy * energy * electron * electron *
                   occupation_at((electron - mu_e) / temperature)
             : 0;
}

// The lattice energy is -(9/10) Z^2 e^2/R_cell (1 - R^2/(3 R_cell^2)), for a nucleus of radius R.
CaptureEnsemble capture_ensemble(const MatterState& matter) {
  static const IsobarTable table;
  constexpr double charge_squared = nuclear::hbar_c / 137.035999084;  // [MeV fm]
  const double baryons = baryons_of(matter) * nuclear::cm3_per_fm3;
  const double electrons = baryons * matter.electron_fraction;
  const double lattice = 0.9 * charge_squared * std::cbrt(4 * constants::pi / 3 * electrons);
  const double filling = std::cbrt(std::pow(std::min(electrons / nuclear::packed_density, 0.3), 2));
  const double proton_cost = matter.mu_hat - (constants::neutron_mass - constants::proton_mass);
  const double coldness = 1 / matter.temperature;
  const auto log_weight = [&](const Isobar& isobar, const CapturingNucleus& nucleus) {
    return coldness * (nucleus.binding - nucleus.protons * proton_cost +
                       lattice * (nucleus.lattice - filling * isobar.size * nucleus.protons / 3));
  };
  const auto [node, way] = IsobarTable::place(matter.temperature);
  const auto log_states = [&, first = node, share = way](const Isobar& isobar) {
    return std::lerp(isobar.log_states[first], isobar.log_states[first + 1], share);
  };

  std::vector<double> logarithms;
  for (const Isobar& isobar : table.isobars) {
    double most = -Range::unbounded;
    for (const CapturingNucleus& nucleus : isobar.nuclei) {
      most = std::max(most, log_weight(isobar, nucleus));
    }
    double sum = 0;
    for (const CapturingNucleus& nucleus : isobar.nuclei) {
      const double below = log_weight(isobar, nucleus) - most;
      sum += below > negligible_logarithm / 2 ? std::exp(below) : 0;
    }
    logarithms.push_back(log_states(isobar) + most + std::log(sum));
  }
  const double bound = baryons * matter.x_heavy;
  const double potential = isobar_potential(table.isobars, logarithms, bound);

  CaptureEnsemble ensemble{std::vector<double>(q_values), 0, 0};
  const double least = std::log(bound / 100) + negligible_logarithm;
  double count = 0;
  for (std::size_t entry = 0; entry < logarithms.size(); ++entry) {
    const Isobar& isobar = table.isobars[entry];
    if (logarithms[entry] + isobar.nucleons * potential < least) {
      continue;
    }
    const double common = log_states(isobar) + isobar.nucleons * potential;
    for (const CapturingNucleus& nucleus : isobar.nuclei) {
      if (const double logarithm = common + log_weight(isobar, nucleus); logarithm > least) {
        const double nuclei = std::exp(logarithm) / nuclear::cm3_per_fm3;
        const auto place = static_cast<Index>(nucleus.q_place);
        const double upper = nuclei * (nucleus.q_place - static_cast<double>(place));
        ensemble.nuclei[place] += nuclei - upper;
        ensemble.nuclei[place + 1] += upper;
        count += nuclei;
        ensemble.mass_number += nuclei * isobar.nucleons;
        ensemble.charge += nuclei * nucleus.protons;
      }
    }
  }
  ensemble.mass_number /= count;
  ensemble.charge /= count;
  return ensemble;
}

// Detailed balance makes the opacity the sum of captures on the parents and absorptions on their
// excited daughters, of which there are exp((mu_hat + Q - 2.5 MeV)/T) for each parent.
void add_ensemble_capture(const MatterState& matter, std::span<const double> energies,
                          SpecialRules& rules, std::span<double> opacities) {
  constexpr double least_fraction = 1e-12;
  constexpr double largest_exponent = 100;
  if (!(matter.x_heavy > least_fraction)) {
    return;
  }
  const std::vector<double> parents = capture_ensemble(matter).nuclei;
  const auto threshold = [](Index place) {
    return capture_excitation - CaptureEnsemble::least_q_value -
           CaptureEnsemble::spacing * static_cast<double>(place);
  };
  std::vector<double> daughters(q_values);
  for (Index place = 0; place < q_values; ++place) {
    const double exponent = (matter.mu_hat - threshold(place)) / matter.temperature;
    daughters[place] =
        parents[place] > 0 ? parents[place] * std::exp(std::min(exponent, largest_exponent)) : 0;
  }
  // Q lacks the lattice energy, by which dense matter would get more daughters than it has nuclei.
  const double excess =
      std::reduce(daughters.begin(), daughters.end()) / std::reduce(parents.begin(), parents.end());
  rules.daughter_nuclei_bounded = excess > 1;

  const double scale =
      capture_strength / (4 * constants::pi * constants::state_density * constants::light_speed);
  for (Index place = 0; place < q_values; ++place) {
    const double absorbers = daughters[place] / std::max(excess, 1.0);
    for (std::size_t bin = 0; bin < energies.size() && parents[place] > 0; ++bin) {
      const double electron = energies[bin] + threshold(place);
      const double filled = occupation_at((electron - matter.mu_e) / matter.temperature);
      opacities[bin] +=
          electron > constants::electron_mass
              ? scale * electron * electron * (parents[place] * filled + absorbers * (1 - filled))
              : 0;
    }
  }
}

}  // namespace nuboltz
