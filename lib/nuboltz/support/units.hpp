#pragma once

#include <nuboltz/support/constants.hpp>

namespace nuboltz {

/// The units of lengths, times and opacities in a run's options and files.
///
/// Inside the library, lengths keep the run's unit and opacities are per that length. Transport
/// and collisions measure time by the path of light, c dt.
struct Units {
  const char* name;
  const char* length_name;
  const char* time_name;
  const char* opacity_name;
  double length_in_cm;
  double light_speed;    ///< Lengths per unit of time.
  double opacity_scale;  ///< Turns an opacity in options and files into one per length.

  /// This unit of length in km.
  [[nodiscard]] constexpr double km() const { return length_in_cm / constants::cm_per_km; }

  /// One km in this unit of length.
  [[nodiscard]] constexpr double unit_km() const { return constants::cm_per_km / length_in_cm; }

  /// G Msun/c^2 in this unit of length.
  [[nodiscard]] constexpr double solar_length() const {
    return constants::solar_length / length_in_cm;
  }
};

inline constexpr Units physical_units{
    "physical",          "km", "ms", "1/cm", constants::cm_per_km, constants::light_speed * 1e-8,
    constants::cm_per_km};

inline constexpr Units geometric_units{
    "geometric", "GMsun/c^2", "GMsun/c^3", "c^2/GMsun", constants::solar_length, 1, 1};

}  // namespace nuboltz
