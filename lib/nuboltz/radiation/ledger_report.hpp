#pragma once

#include <nuboltz/files/history.hpp>
#include <nuboltz/files/json.hpp>
#include <nuboltz/radiation/posting.hpp>

namespace nuboltz {

// A balance, for files and people. Its totals count every neutrino that a species stands for.

void append_ledger(const MomentumGrid& momentum, const std::vector<Posting>& postings,
                   History::Row& row);
Json ledger_summary(const MomentumGrid& momentum, const std::vector<Posting>& postings);

/// The totals of one posting.
Json totals_summary(const MomentumGrid& momentum, const Posting& posting);

/// One total of a balance, for that of matter and radiation together.
struct RadiationTotal {
  double initial = 0;
  double in_domain = 0;
  double departed = 0;  ///< What has left or is carried, less what sources have added.
};

/// The totals of lepton number and of energy.
std::array<RadiationTotal, 2> radiation_totals(const MomentumGrid& momentum,
                                               const std::vector<Posting>& postings);

/// A line of its own; nothing for a count of 0.
std::string cold_cells_text(double count);

Json json_of(const History::Row& row);

/// The remainders, with warnings. `top_shares` are the largest of Ledger::top_bin_shares().
std::string ledger_text(const MomentumGrid& momentum, const std::vector<Posting>& postings,
                        const PerSpecies& top_shares);

/// That the top bin is too full, and that too much has crossed its upper face; each may be empty.
std::array<std::string, 2> energy_grid_warnings(const MomentumGrid& momentum,
                                                const std::vector<Posting>& postings,
                                                const PerSpecies& top_shares);

}  // namespace nuboltz
