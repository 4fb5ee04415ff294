#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace nuboltz {

/// What turns a number in the `given` unit into one in the `wanted` unit; nothing if either is not
/// known, or if they measure different things.
///
/// A unit is a product of powers in any case and usual spelling: g/cm^3, g cm-3, g/cm**3, g_cc,
/// 10^9 K, $\mathrm{km\,s^{-1}}$. Kelvin measure energy, baryons per volume a density, and Msun a
/// length as well as a mass. "cgs" and "SI" stand for that system's unit of what is wanted.
std::optional<double> unit_factor(std::string_view given, std::string_view wanted);

/// Whether the words are a unit of anything.
bool is_unit(std::string_view words);

/// The words in lower case, with TeX, Greek letters and superscripts spelt in plain ASCII.
std::string plain_spelling(std::string_view words);

}  // namespace nuboltz
