#pragma once

#include <mpi.h>

#include <nuboltz/eos/eos_data.hpp>

namespace nuboltz {

/// Part of the cache's name. It must rise whenever the table changes.
inline constexpr int builtin_eos_version = 2;

/// Tabulates EosModel over its whole range. Collective: the ranks share the work, and each gets
/// the whole table, which does not depend on their number.
EosData builtin_eos_data(MPI_Comm comm);

}  // namespace nuboltz
