#include <algorithm>
#include <cmath>
#include <nuboltz/radiation/ledger_report.hpp>

namespace nuboltz {
namespace {

/// A sum of one entry of the amounts over species.
struct Total {
  std::string name;
  Index entry;
  PerSpecies weights;

  [[nodiscard]] double of(const Posting& posting) const {
    double sum = 0;
    for (Index species = 0; species < most_species; ++species) {
      sum += weights[species] * posting.amounts[species][entry];
    }
    return sum;
  }

  [[nodiscard]] bool has(const Posting& posting) const {
    return (posting.name != "carried" || entry == energy_entry) &&
           (posting.name != "from_metric" || entry != number_entry);
  }

  /// Over the largest line of this balance, or of that in number or energy if that is larger. There
  /// all species count as positive.
  [[nodiscard]] double relative(const std::vector<Posting>& postings,
                                const std::string& line) const {
    Total gross{name, std::min(entry, energy_entry), weights};
    std::ranges::transform(weights, gross.weights.begin(),
                           [](double weight) { return std::abs(weight); });
    double scale = 0;
    for (const Posting& posting : postings) {
      scale = std::max({scale, std::abs(gross.of(posting)),
                        posting.kind != Posting::Kind::rest ? std::abs(of(posting)) : 0});
    }
    const double value = of(*std::ranges::find(postings, line, &Posting::name));
    return scale > 0 ? value / scale : value;
  }
};

/// Number, lepton number, energy, and the momenta that the directions resolve.
std::vector<Total> totals_of(const MomentumGrid& momentum) {
  PerSpecies members{};
  for (Index species = 0; species < momentum.species; ++species) {
    members[species] = multiplicity(species, momentum.species);
  }
  std::vector<Total> totals{{"number", number_entry, members},
                            {"lepton_number", number_entry, {1, -1}},
                            {"energy", energy_entry, members}};
  for (Index axis = 0; axis < 3; ++axis) {
    if (momentum.directions.resolves(axis)) {
      totals.push_back({text("momentum_", axis + 1), momentum_entry + axis, members});
    }
  }
  return totals;
}

Json lines_of(const Total& total, const std::vector<Posting>& postings) {
  Json lines;
  for (const Posting& posting : postings) {
    if (total.has(posting) || (posting.name == "carried" && total.of(posting) != 0)) {
      lines.set(posting.name, total.of(posting));
    }
  }
  return lines.set("relative_remainder", total.relative(postings, "remainder"));
}

}  // namespace

void append_ledger(const MomentumGrid& momentum, const std::vector<Posting>& postings,
                   History::Row& row) {
  for (const Total& total : totals_of(momentum)) {
    for (const Posting& posting : postings) {
      if (total.has(posting) && posting.name != "initial") {
        row.emplace_back(text(total.name, "_", posting.name), total.of(posting));
      }
    }
  }
  if (const auto mixing = std::ranges::find(postings, "from_mixing", &Posting::name);
      mixing != postings.end()) {
    row.emplace_back("converted_energy", Total{"", energy_entry, {-1, -1}}.of(*mixing));
  }
}

Json ledger_summary(const MomentumGrid& momentum, const std::vector<Posting>& postings) {
  Json result;
  for (const Total& total : totals_of(momentum)) {
    result.set(total.name, lines_of(total, postings));
  }
  const std::vector<std::string> names = species_names(momentum.species);
  for (Index species = 0; species < momentum.species; ++species) {
    PerSpecies weights{};
    weights[species] = 1;
    result.set(names[species], Json()
                                   .set("number", lines_of({"", number_entry, weights}, postings))
                                   .set("energy", lines_of({"", energy_entry, weights}, postings)));
  }
  return result;
}

Json totals_summary(const MomentumGrid& momentum, const Posting& posting) {
  Json result;
  for (const Total& total : totals_of(momentum)) {
    result.set(total.name, total.of(posting));
  }
  return result;
}

std::array<RadiationTotal, 2> radiation_totals(const MomentumGrid& momentum,
                                               const std::vector<Posting>& postings) {
  const std::vector<Total> totals = totals_of(momentum);
  const auto summed = [&](const char* name) {
    RadiationTotal sum;
    for (const Posting& posting : postings) {
      const double value = std::ranges::find(totals, name, &Total::name)->of(posting);
      if (posting.name == "initial" || posting.name == "in_domain") {
        (posting.name == "initial" ? sum.initial : sum.in_domain) = value;
      } else if (posting.kind == Posting::Kind::held || posting.name == "from_sources") {
        sum.departed += posting.kind == Posting::Kind::held ? value : -value;
      }
    }
    return sum;
  };
  return {summed("lepton_number"), summed("energy")};
}

std::string cold_cells_text(double count) {
  return count > 0 ? text("\nWarning: in ", std::llround(count),
                          " cell steps the matter had less energy than the ",
                          "coldest state of the equation of state, and took that state's pressure "
                          "and rates")
                   : "";
}

Json json_of(const History::Row& row) {
  Json result;
  for (const auto& [name, value] : row) {
    result.set(name, value);
  }
  return result;
}

std::string ledger_text(const MomentumGrid& momentum, const std::vector<Posting>& postings,
                        const PerSpecies& top_shares) {
  constexpr double worth_a_note = 1e-10;
  const std::vector<Total> totals = totals_of(momentum);
  std::vector<std::string> remainders;
  remainders.reserve(totals.size());
  for (const Total& total : totals) {
    remainders.push_back(
        text(total.name, " ", rounded_text(total.relative(postings, "remainder"), 2)));
  }
  std::string words = "\nRelative remainders of the ledger: " + joined(remainders, ", ");
  const Total& energy = *std::ranges::find(totals, "energy", &Total::name);
  if (const double carried = energy.relative(postings, "carried");
      std::abs(carried) > worth_a_note) {
    words += text("\n  A share of ", rounded_text(carried, 2),
                  " of the energy is carried: the bins had no room for its correction, or implicit "
                  "stages have left it");
  }
  for (const std::string& warning : energy_grid_warnings(momentum, postings, top_shares)) {
    words += warning.empty() ? "" : "\nWarning: " + warning;
  }
  return words;
}

std::array<std::string, 2> energy_grid_warnings(const MomentumGrid& momentum,
                                                const std::vector<Posting>& postings,
                                                const PerSpecies& top_shares) {
  constexpr double worth_a_warning = 0.01;
  std::array<std::string, 2> warnings;
  if (momentum.energy.size() == 1) {
    return warnings;
  }
  const auto* const fullest =
      std::max_element(top_shares.begin(), top_shares.begin() + momentum.species);
  if (*fullest > worth_a_warning) {
    warnings[0] =
        text("the top energy bin held up to ", rounded_text(100 * *fullest, 2),
             "% of the energy of ", species_names(momentum.species)[fullest - top_shares.begin()],
             "; raise -energy_max, as a restart can");
  }
  const std::vector<Total> totals = totals_of(momentum);
  const Total& energy = *std::ranges::find(totals, "energy", &Total::name);
  double radiated = 0;
  for (const Posting& posting : postings) {
    radiated +=
        posting.name.starts_with("out_x") ? std::abs(energy.relative(postings, posting.name)) : 0;
  }
  // What a core traps can dwarf what it radiates.
  constexpr double negligible = 1e-5;
  const double lost = energy.relative(postings, "out_energy_upper");
  if (std::abs(lost) >
      std::max(negligible, worth_a_warning * (radiated > 0 ? std::min(radiated, 1.0) : 1))) {
    warnings[1] =
        text(rounded_text(100 * std::abs(lost), 2), "% of the energy ",
             lost > 0 ? "left" : "entered", " through the top of the energy grid, beside ",
             rounded_text(100 * radiated, 2), "% through the walls; raise -energy_max");
  }
  return warnings;
}

}  // namespace nuboltz
