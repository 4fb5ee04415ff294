#pragma once

#include <nuboltz/microphysics/nulib_table.hpp>

namespace nuboltz {

/// Reads and checks a whole table, on the calling rank. Every failure is an InputError that names
/// the file and the dataset.
NulibTable read_nulib_table(const std::string& path);

}  // namespace nuboltz
