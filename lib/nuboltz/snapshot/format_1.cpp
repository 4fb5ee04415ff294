#include <map>
#include <nuboltz/snapshot/format_1.hpp>
#include <nuboltz/support/text.hpp>

namespace nuboltz {
namespace {

using Names = std::vector<std::string>;

Names combined(const Names& prefixes, const Names& parts) {
  Names names;
  for (const std::string& prefix : prefixes) {
    for (const std::string& part : parts) {
      names.push_back(text(prefix, ".", part));
    }
  }
  return names;
}

// This table describes files that exist, and must never change.
std::multimap<std::string, Names> format_1_layouts() {
  const Names species{"species_1", "species_2", "species_3", "species_4", "species_5", "species_6"};
  const Names amounts =
      combined(species, {"number", "energy", "momentum_1", "momentum_2", "momentum_3"});
  return {
      {"flows",
       combined({"out_x1_lower", "out_x1_upper", "out_x2_lower", "out_x2_upper", "out_x3_lower",
                 "out_x3_upper", "out_energy_lower", "out_energy_upper", "from_metric"},
                amounts)},
      {"returned_from_top", amounts},
      {"ledger/initial", amounts},
      {"ledger/from_matter", amounts},
      {"ledger/from_sources", amounts},
      {"carried", species},
      {"top_bin_shares", species},
      {"f_range", {"least", "largest"}},
      {"substeps", {"substeps", "cell_stages"}},
      {"history", {"bytes", "checksum"}},
      {"collision_counts",
       {"solves", "iterations", "linear_iterations", "fallbacks", "blended", "slowed",
        "matter_solves", "matter_iterations", "bracketed"}},
      {"exchange_guesses", combined({"stage_1", "stage_2"}, {"energy", "leptons"})},
      {"rate_matter",
       combined({"kernels", "opacities"}, {"density", "temperature", "electron_fraction"})},
      {"matter/parcels",
       {"volume", "mass", "velocity_1", "velocity_2", "velocity_3", "energy", "momentum_1",
        "momentum_2", "momentum_3", "electrons", "specific_energy"}},
      {"matter/initial", {"electrons", "energy", "holding_work", "cold_cells"}},  // Coupled matter.
      {"matter/initial", {"baryons", "electrons", "energy"}},                     // Dynamic matter.
      {"matter/bounce",
       {"time", "central_density", "central_temperature", "central_ye", "central_yl",
        "central_entropy", "shock_mass"}}};
}

}  // namespace

std::vector<std::string> format_1_names(const std::string& dataset, Index values) {
  for (const auto& [name, names] : format_1_layouts()) {
    if (name == dataset && std::ssize(names) == values) {
      return names;
    }
  }
  return {};
}

}  // namespace nuboltz
