#pragma once

#include <nuboltz/stars/zones.hpp>
#include <optional>

namespace nuboltz {

/// Reads a GR1D .short, FLASH 1d or MESA profile file; gives nothing if the content is none of
/// these. The radii are areal, and those of the zones' middles. Throws InputError with the line.
std::optional<Zones> read_progenitor(const std::string& path);

}  // namespace nuboltz
