#pragma once

#include <nuboltz/spacetime/amount.hpp>
#include <nuboltz/support/named_numbers.hpp>
#include <nuboltz/support/text.hpp>

namespace nuboltz {

/// One line of a balance, for the whole mesh.
struct Posting {
  enum class Kind {
    held,    ///< It is there now, or has left.
    gained,  ///< It was there at the start, or has come in since.
    rest     ///< The gains less all that is held.
  };
  std::string name;
  Kind kind;
  Amounts amounts;  ///< Particles and erg, for one member of each species.
};

/// One number of each species, for a RunArchive.
inline NamedNumbers named_species(PerSpecies& values, const std::string& unit) {
  NamedNumbers numbers;
  for (double& value : values) {
    numbers.push_back({text("species_", numbers.size() + 1), unit, &value});
  }
  return numbers;
}

/// The units of an Amount, in which L is the run's unit of length.
inline constexpr const char* amount_of_particles = "(L MeV/hc)^3";
inline constexpr const char* amount_of_energy = "MeV (L MeV/hc)^3";

inline NamedNumbers named_amounts(Amounts& amounts) {
  NamedNumbers numbers;
  for (Index species = 0; Amount & amount : amounts) {
    const std::string prefix = text("species_", ++species, ".");
    append(numbers, prefix,
           {{"number", amount_of_particles, &amount[number_entry]},
            {"energy", amount_of_energy, &amount[energy_entry]}});
    for (Index axis = 0; axis < 3; ++axis) {
      numbers.push_back(
          {text(prefix, "momentum_", axis + 1), amount_of_energy, &amount[momentum_entry + axis]});
    }
  }
  return numbers;
}

}  // namespace nuboltz
