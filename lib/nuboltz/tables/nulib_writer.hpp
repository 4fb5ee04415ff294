#pragma once

#include <nuboltz/microphysics/nulib_table.hpp>

namespace nuboltz {

/// Writes the format of NuLib, on one rank. The table's name becomes the attribute `description`.
/// Throws Error.
void write_nulib_table(const NulibTable& table, const std::string& path);

}  // namespace nuboltz
