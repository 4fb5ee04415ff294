#pragma once

#include <array>
#include <map>
#include <nuboltz/support/range.hpp>
#include <span>
#include <vector>

namespace nuboltz {

/// The matter at one place. What is not known is NaN.
struct MatterState {
  double density = NAN;      ///< The baryon density times the atomic mass unit [g/cm^3].
  double temperature = NAN;  ///< [MeV]
  double electron_fraction = NAN;
  double mu_e = NAN;    ///< The electrons' chemical potential, with the rest mass [MeV].
  double mu_hat = NAN;  ///< mu_n - mu_p, with the rest masses [MeV].

  // Mass fractions, and the mass and charge numbers of the mean heavy nucleus.
  double x_n = NAN;
  double x_p = NAN;
  double x_alpha = NAN;
  double x_heavy = NAN;
  double a_heavy = NAN;
  double z_heavy = NAN;
  double x_deuteron = 0;
  double x_triton = 0;
  double x_helion = 0;
};

/// A quantity that describes matter, as files name it.
struct MatterField {
  const char* name;
  double MatterState::*member;
  const char* unit;
  Range range;
  bool is_logarithmic = false;  ///< Whether its logarithm is the one to interpolate.
};

/// The accepted temperatures [MeV]; one given in kelvin lies beyond them.
inline constexpr Range temperature_range{0, 1e5, true};

/// Tables and other codes give fractions that pass 1 by their rounding.
inline constexpr Range mass_fraction{0, 1 + 1e-4};

inline constexpr std::array<MatterField, 14> matter_fields{{
    {"density", &MatterState::density, "g/cm^3", positive, true},
    {"temperature", &MatterState::temperature, "MeV", temperature_range},
    {"electron_fraction", &MatterState::electron_fraction, "1", unit_interval},
    {"mu_e", &MatterState::mu_e, "MeV", any_finite},
    {"mu_hat", &MatterState::mu_hat, "MeV", any_finite},
    {"x_n", &MatterState::x_n, "1", mass_fraction},
    {"x_p", &MatterState::x_p, "1", mass_fraction},
    {"x_alpha", &MatterState::x_alpha, "1", mass_fraction},
    {"x_heavy", &MatterState::x_heavy, "1", mass_fraction},
    {"a_heavy", &MatterState::a_heavy, "1", non_negative},
    {"z_heavy", &MatterState::z_heavy, "1", non_negative},
    {"x_deuteron", &MatterState::x_deuteron, "1", mass_fraction},
    {"x_triton", &MatterState::x_triton, "1", mass_fraction},
    {"x_helion", &MatterState::x_helion, "1", mass_fraction},
}};

/// The known fields by name, each with one value per cell.
using Matter = std::map<std::string, std::vector<double>>;

inline MatterState state_of(const Matter& matter, std::size_t cell) {
  MatterState state;
  for (const MatterField& field : matter_fields) {
    if (const auto values = matter.find(field.name); values != matter.end()) {
      state.*field.member = values->second[cell];
    }
  }
  return state;
}

/// Describes a cell in messages: its density, temperature and Ye, each followed by a comma.
inline std::string matter_text(const Matter& matter, std::size_t cell) {
  std::string words;
  for (const MatterField& field : std::span(matter_fields).first<3>()) {
    if (matter.contains(field.name)) {
      const std::string unit = field.unit;
      words +=
          text(field.name, " ", matter.at(field.name)[cell], unit == "1" ? "" : " " + unit, ", ");
    }
  }
  return words;
}

}  // namespace nuboltz
