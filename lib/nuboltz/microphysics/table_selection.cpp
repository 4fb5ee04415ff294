#include <algorithm>
#include <cmath>
#include <nuboltz/microphysics/table_selection.hpp>
#include <nuboltz/momentum/species.hpp>

namespace nuboltz {
namespace {

/// Which of so many species stands for one of the six kinds of neutrino.
Index species_of_kind(Index kind, Index count) {
  if (kind < 2 || count == 6) {
    return kind;
  }
  return count == 4 ? 2 + kind % 2 : 2;
}

/// For the run's electron types, its heavy-lepton types, or both. A step of 2 skips antineutrinos.
SpeciesSources species_sources(const NulibTable& table, Index count, bool has_electron_types,
                               bool has_heavy_types, Index step = 1) {
  SpeciesSources sources(count);
  for (Index kind = 0; kind < 6; kind += step) {
    const Index species = species_of_kind(kind, count);
    if (species < count && (kind < 2 ? has_electron_types : has_heavy_types)) {
      sources[species].push_back(species_of_kind(kind, table.species));
    }
  }
  for (std::vector<Index>& members : sources) {
    std::ranges::sort(members);
    members.erase(std::unique(members.begin(), members.end()), members.end());
  }
  return sources;
}

/// Whether an opacity is above its floor anywhere, for the species in [first, end).
bool has_table_opacity(const NulibTable& table, std::span<const double> opacity, Index first,
                       Index end) {
  const Index nodes = table.opacity_nodes();
  for (Index bin = 0; bin < table.bins(); ++bin) {
    for (Index species = first; species < std::min(end, table.species); ++species) {
      if (std::ranges::any_of(opacity.subspan(table.opacity_row(bin, species) * nodes, nodes),
                              [](double value) { return value > NulibTable::opacity_floor; })) {
        return true;
      }
    }
  }
  return false;
}

/// Refuses a process that was chosen by name. If all were asked for, it leaves a note.
void lack_table_process(const NulibTable& table, const RateRequest& request,
                        const std::string& process, const std::string& reason,
                        TableSelection& selection) {
  if (request.interactions != Interactions{}) {
    throw InputError(table.name, ": cannot give the interaction ", process, ": ", reason);
  }
  selection.notes.push_back(text("The run has no ", process, ": ", reason, "."));
}

/// Whether a table has pairs in its heavy-lepton absorption beside their kernels, as some of
/// nuboltz-table's do. At its hottest and thinnest states they would give about 3.5e-14 eps T^4 per
/// cm, in MeV, whatever the density. Bremsstrahlung gives far less, and grows with the density.
bool absorbs_pairs(const NulibTable& table) {
  const Index densities = std::ssize(table.densities);
  const Index hottest = std::ssize(table.temperatures) - 1;
  const Index top = table.bins() - 1;
  const double* thinnest =
      &table.absorption[table.opacity_row(top, 2) * table.opacity_nodes() + hottest * densities];
  const double share =
      *thinnest / (3.5e-14 * table.energies[top] * std::pow(table.temperatures[hottest], 4));
  return share > 0.03 && share < 30 &&
         (densities == 1 ||
          thinnest[1] / *thinnest < table.densities[1] / table.densities[0] / 1.01);
}

constexpr const char* thermal_mixture =
    "the heavy-lepton /absorption_opacity holds pairs and bremsstrahlung as one, so choose both";

std::string why_no_bremsstrahlung(bool is_mixed, bool has_heavy_types) {
  if (is_mixed) {
    return thermal_mixture;
  }
  return text("a table holds it only in a heavy-lepton /absorption_opacity, and ",
              has_heavy_types ? "this one's is zero" : "the run has no such species");
}

/// Pairs and bremsstrahlung. NuLib writes pairs as kernels, or adds them to the heavy-lepton types'
/// absorption, where bremsstrahlung always is. Returns whether that absorption is used.
bool select_thermal_processes(const NulibTable& table, const RateRequest& request,
                              TableSelection& selection) {
  const Interactions& chosen = request.interactions;
  const bool has_heavy_types = request.species > 2;
  const bool wants_electron_pairs = request.has_electron_flavour_pairs && request.species > 1;
  const bool has_kernels = !table.annihilation_phi0.empty();
  const bool has_absorption = has_heavy_types && has_table_opacity(table, table.absorption, 2, 6);
  const bool is_mixed = has_absorption && (!has_kernels || absorbs_pairs(table));
  const bool uses_absorption =
      has_absorption && chosen.bremsstrahlung && (chosen.pair || !is_mixed);
  const bool uses_mixture = uses_absorption && is_mixed;
  const bool uses_kernels = has_kernels && chosen.pair;
  selection.pairs = species_sources(table, request.species, uses_kernels && wants_electron_pairs,
                                    uses_kernels && !uses_mixture, 2);

  if (!has_heavy_types && !wants_electron_pairs) {
    if (chosen.pair || chosen.bremsstrahlung) {
      selection.notes.emplace_back("None of the run's species is made in pairs.");
    }
    return false;
  }
  if (uses_mixture) {
    selection.notes.push_back(
        text("Heavy-lepton types take pairs and bremsstrahlung from the table's absorption, ",
             has_kernels ? "and their pair kernels are left out, so as not to count pairs twice."
                         : "and electron types have no pair kernels: the table has none."));
    return true;
  }
  if (chosen.pair && !has_kernels) {
    lack_table_process(
        table, request, "pair",
        "the table has no /epannihil_phi0" + (is_mixed ? text(", and ", thermal_mixture) : ""),
        selection);
  }
  if (chosen.bremsstrahlung && !uses_absorption) {
    lack_table_process(table, request, "bremsstrahlung",
                       why_no_bremsstrahlung(is_mixed, has_heavy_types), selection);
  }
  return uses_absorption;
}

}  // namespace

TableSelection select_from_table(const NulibTable& table, const RateRequest& request) {
  const std::vector<std::string> names = species_names(request.species);
  if (table.species < std::min<Index>(request.species, 3)) {
    throw InputError(table.name, ": /number_species is ", table.species, ", so it has no ",
                     names[table.species], " for a run of ", request.species, " species");
  }
  const Interactions& chosen = request.interactions;
  TableSelection selection;
  if (request.species > 2 && request.species != table.species) {
    selection.notes.push_back(text("The table has ", table.species, " species and the run ",
                                   request.species, ", so heavy-lepton types are ",
                                   table.species > request.species ? "averaged." : "repeated."));
  }

  if (chosen.beta && !has_table_opacity(table, table.absorption, 0, 2)) {
    lack_table_process(table, request, "beta", "the electron types' /absorption_opacity is zero",
                       selection);
  }
  if (chosen.elastic && !has_table_opacity(table, table.scattering, 0, 6)) {
    lack_table_process(table, request, "elastic", "/scattering_opacity is zero", selection);
  }
  if (chosen.electron_scattering && table.inelastic_phi0.empty()) {
    lack_table_process(table, request, "electron_scattering", "the table has no /inelastic_phi0",
                       selection);
  }
  const bool is_inelastic = chosen.electron_scattering && !table.inelastic_phi0.empty();
  const bool has_heavy_absorption = select_thermal_processes(table, request, selection);
  selection.absorption = species_sources(table, request.species, chosen.beta, has_heavy_absorption);
  selection.elastic = species_sources(table, request.species, chosen.elastic, chosen.elastic);
  selection.inelastic = species_sources(table, request.species, is_inelastic, is_inelastic);
  return selection;
}

}  // namespace nuboltz
