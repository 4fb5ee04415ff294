#pragma once

#include <nuboltz/io/history.hpp>
#include <nuboltz/io/json.hpp>
#include <nuboltz/simulation/ledger.hpp>

namespace nuboltz {

// A balance, for files and people. Its totals count every neutrino that a species stands for.

void append_ledger(const MomentumGrid& momentum, const std::vector<Posting>& postings,
                   History::Row& row);
Json ledger_summary(const MomentumGrid& momentum, const std::vector<Posting>& postings);

/// The remainders, with warnings. `top_shares` are the largest of Ledger::top_bin_shares().
std::string ledger_text(const MomentumGrid& momentum, const std::vector<Posting>& postings,
                        const PerSpecies& top_shares);

}  // namespace nuboltz
