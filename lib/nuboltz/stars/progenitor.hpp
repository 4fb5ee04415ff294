#pragma once

#include <nuboltz/files/text_table.hpp>
#include <optional>

namespace nuboltz {

/// A stellar model as the columns of a text profile, with one row at the middle of each zone:
/// r_km, which is areal, density and temperature; electron_fraction and velocity if it has them.
struct Progenitor {
  TextTable table;
  std::string note;  ///< How the file was understood.
};

/// Reads a GR1D .short, FLASH 1d or MESA profile file; gives nothing if the content is none of
/// these. Throws InputError with the line.
std::optional<Progenitor> read_progenitor(const std::string& path);

}  // namespace nuboltz
