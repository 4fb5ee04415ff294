#pragma once

#include <nuboltz/stars/zones.hpp>
#include <nuboltz/support/units.hpp>

namespace nuboltz {

/// Reads a table with named columns, as which KEPLER's dumps count too. A radius that states no
/// unit has the run's. Throws InputError with the line.
Zones read_text_profile(const std::string& path, const Units& units);

}  // namespace nuboltz
