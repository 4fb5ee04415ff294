#pragma once

#include <nuboltz/microphysics/nulib_table.hpp>
#include <nuboltz/microphysics/rate_model.hpp>

namespace nuboltz {

/// For each of a run's species, the table's species whose mean it takes. None if it takes no part.
using SpeciesSources = std::vector<std::vector<Index>>;

/// The parts of a table that serve a request.
struct TableSelection {
  SpeciesSources absorption;
  SpeciesSources elastic;
  SpeciesSources inelastic;
  SpeciesSources pairs;  ///< Only neutrinos: the antineutrino's kernel is the transpose.
  std::vector<std::string> notes;
};

/// Throws InputError if the table lacks a species, or a process that was chosen by name.
TableSelection select_from_table(const NulibTable& table, const RateRequest& request);

}  // namespace nuboltz
