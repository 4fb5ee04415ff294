#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace nuboltz {

/// Why the values of a Quantity, in its own unit, cannot be meant: "looks like kelvin: ...". It is
/// empty if they can, or if no common slip explains them. Ask before checking their range.
std::string likely_slip(std::string_view quantity, std::span<const double> values);

/// A suspicion that takes several quantities.
struct Doubt {
  std::string quantity;
  std::string cause;  ///< Follows the quantity's name in a sentence.
  bool is_certain;    ///< Whether to refuse the file, or else to warn.
};

/// Weighs matter at rising radii [km]. `temperature` may be empty, and is doubted less if the file
/// states its unit.
std::optional<Doubt> doubt_about_star(std::span<const double> radii,
                                      std::span<const double> density,
                                      std::span<const double> temperature,
                                      bool has_temperature_unit);

}  // namespace nuboltz
