#pragma once

#include <array>
#include <map>
#include <nuboltz/support/range.hpp>
#include <vector>

namespace nuboltz {

/// A quantity that describes matter, as files name it.
struct MatterField {
  const char* name;
  const char* unit;
  Range range;
  bool is_logarithmic = false;  ///< Whether its logarithm is the one to interpolate.
};

/// Tables and other codes give fractions that pass 1 by their rounding.
inline constexpr Range mass_fraction{0, 1 + 1e-4};

inline constexpr std::array<MatterField, 11> matter_fields{{
    {"density", "g/cm^3", positive, true},
    {"temperature", "MeV", positive},
    {"electron_fraction", "1", unit_interval},
    {"mu_e", "MeV", any_finite},
    {"mu_hat", "MeV", any_finite},
    {"x_n", "1", mass_fraction},
    {"x_p", "1", mass_fraction},
    {"x_alpha", "1", mass_fraction},
    {"x_heavy", "1", mass_fraction},
    {"a_heavy", "1", non_negative},
    {"z_heavy", "1", non_negative},
}};

/// The known fields by name, each with one value per cell.
using Matter = std::map<std::string, std::vector<double>>;

}  // namespace nuboltz
