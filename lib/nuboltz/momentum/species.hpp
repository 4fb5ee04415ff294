#pragma once

#include <nuboltz/support/error.hpp>
#include <nuboltz/support/types.hpp>
#include <string>
#include <vector>

namespace nuboltz {

inline bool is_species_count(Index count) { return (count >= 1 && count <= 4) || count == 6; }

/// The names of 1, 2, 3, 4 or 6 species, in NuLib's order. Throws InputError for another count.
inline std::vector<std::string> species_names(Index count) {
  switch (count) {
    case 1:
      return {"nu_e"};
    case 2:
      return {"nu_e", "anti_nu_e"};
    case 3:
      return {"nu_e", "anti_nu_e", "nu_x"};
    case 4:
      return {"nu_e", "anti_nu_e", "nu_x", "anti_nu_x"};
    case 6:
      return {"nu_e", "anti_nu_e", "nu_mu", "anti_nu_mu", "nu_tau", "anti_nu_tau"};
    default:
      throw InputError("got ", count, " species, expected 1, 2, 3, 4 or 6");
  }
}

}  // namespace nuboltz
