#pragma once

#include <array>
#include <nuboltz/support/range.hpp>

namespace nuboltz {

/// A stage of burning.
struct FuelStage {
  const char* name;
  double mass_number;
  double mass_excess;  ///< That of the atom, per nucleon [MeV] (NUBASE2020, Kondev et al. 2021).
  Range burning;       ///< The temperatures over which it turns into the next stage [MeV].
};

/// Helium stands for all that is lighter than carbon. Beyond Ye = 0.5 fuel is mixed with hydrogen.
inline constexpr std::array<FuelStage, 3> fuel_stages{
    {{"helium", 4, 2.424916 / 4, {0.17, 0.3}},
     {"oxygen", 16, -4.737002 / 16, {0.28, 0.36}},
     {"silicon", 28, -21.492797 / 28, {0.38, 0.5}}}};

/// What silicon burns to.
inline constexpr FuelStage nickel{"iron_group", 56, -53.9075 / 56, {}};

/// The mass fractions of the fuel_stages. The rest is the iron group, or whatever else nuclear
/// equilibrium holds.
using Fuel = std::array<double, fuel_stages.size()>;

inline double total_of(const Fuel& fuel) { return fuel[0] + fuel[1] + fuel[2]; }

}  // namespace nuboltz
