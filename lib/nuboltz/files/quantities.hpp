#pragma once

#include <nuboltz/support/range.hpp>
#include <span>
#include <string>
#include <string_view>

// The names under which people's files hold quantities. unit_factor.hpp converts their units, and
// plausibility.hpp doubts their values.

namespace nuboltz {

struct Quantity {
  const char* name;  ///< That of the dataset in a state file, if it has one.
  const char* unit;

  /// Its other names, between spaces, in lower case and with only their letters and digits.
  const char* aliases;

  /// Names that also stand for other things, as alpha and u do.
  const char* symbols = "";

  /// Such a name means this quantity only if the values lie here.
  Range symbol_range{};
};

std::span<const Quantity> quantities();

/// What the name of a column or dataset says.
struct Label {
  const Quantity* quantity = nullptr;  ///< Null if the name is not known.
  std::string unit{};                  ///< Empty if it states none. It may be unknown, or unfit.
  double logarithm_base = 0;           ///< 0 unless the values are logarithms.
  bool is_symbol = false;              ///< Whether the name is among the quantity's symbols.
};

/// Understands any case, and forms such as "rho", "Y_e", "radius [cm]", "T(K)", "v_km_s", "r/km",
/// "log10(rho)", "T9", "2:density" and "[3]=temp".
Label read_label(std::string_view words);

}  // namespace nuboltz
