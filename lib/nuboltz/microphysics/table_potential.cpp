#include <algorithm>
#include <cmath>
#include <nuboltz/microphysics/table_potential.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz {
namespace {

/// What a bin's emissivity over opacity tells, from least to most. NuLib keeps Kirchhoff's law
/// where it floors an opacity, but another writer may not, which shows as f > 1. In a nearly full
/// bin, 1 - f is lost in rounding and in the writer's constants.
enum class OccupationRank { none, floored_and_full, floored, floored_and_impossible, full, sound };

struct ImpliedOccupation {
  /// Within a rank, the bin nearest to the Fermi surface tells most.
  std::pair<OccupationRank, double> merit{OccupationRank::none, 0};
  double f = NAN;
  double energy = NAN;
  double lepton_number = NAN;
};

ImpliedOccupation implied_occupation(double emissivity, double absorption, double energy,
                                     double lepton_number) {
  // emissivity = absorption c E^3 f/(hc)^3
  const double f = emissivity / (absorption * constants::light_speed * constants::state_density *
                                 constants::erg_per_mev * energy * energy * energy);
  if (emissivity <= NulibTable::emissivity_floor || !std::isnormal(f)) {
    return {};
  }
  const bool is_floored = absorption <= NulibTable::opacity_floor;
  if (is_floored && f > 1.001) {
    return {{OccupationRank::floored_and_impossible, 0}};
  }
  if (f > 0.9) {
    return {{is_floored ? OccupationRank::floored_and_full : OccupationRank::full, energy},
            f,
            energy,
            lepton_number};
  }
  return {{is_floored ? OccupationRank::floored : OccupationRank::sound, f * (1 - f)},
          f,
          energy,
          lepton_number};
}

}  // namespace

std::vector<double> recovered_potentials(const NulibTable& table) {
  const Index nodes = table.opacity_nodes();
  std::vector<ImpliedOccupation> best(nodes);
  for (Index bin = 0; bin < table.bins(); ++bin) {
    for (Index species = 0; species < std::min<Index>(table.species, 2); ++species) {
      const Index first = table.opacity_row(bin, species) * nodes;
      for (Index node = 0; node < nodes; ++node) {
        const ImpliedOccupation implied =
            implied_occupation(table.emissivity[first + node], table.absorption[first + node],
                               table.energies[bin], lepton_charge(species));
        if (implied.merit > best[node].merit) {
          best[node] = implied;
        }
      }
    }
  }

  // If all bins are full, the result is a potential that just fills the highest.
  constexpr double least_vacancy = 1e-6;
  std::vector<double> potentials(nodes);
  for (Index node = 0; node < nodes; ++node) {
    const double temperature =
        table.temperatures[node / std::ssize(table.densities) % std::ssize(table.temperatures)];
    const ImpliedOccupation& bin = best[node];
    potentials[node] =
        bin.lepton_number *
        (bin.energy + temperature * std::log(bin.f / std::max(1 - bin.f, least_vacancy)));
  }
  return potentials;
}

}  // namespace nuboltz
