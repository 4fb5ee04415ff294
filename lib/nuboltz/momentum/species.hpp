#pragma once

#include <nuboltz/support/error.hpp>
#include <nuboltz/support/types.hpp>
#include <string>
#include <vector>

namespace nuboltz {

inline constexpr Index most_species = 6;

inline bool is_species_count(Index count) { return (count >= 1 && count <= 4) || count == 6; }

/// The position of a species' antiparticle, which may be absent: then it is `count`. The nu_x of
/// three species stands for its own.
inline Index antiparticle(Index species, Index count) {
  return count == 3 && species == 2 ? species : species ^ 1;
}

/// How many of the six kinds of neutrino a species stands for.
inline double multiplicity(Index species, Index count) {
  if (species < 2 || count == 6) {
    return 1;
  }
  return count == 3 ? 4 : 2;
}

/// The electron lepton number of a species, and so its chemical potential over that of nu_e.
inline double lepton_charge(Index species) {
  return species < 2 ? 1 - 2 * static_cast<double>(species) : 0;
}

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
