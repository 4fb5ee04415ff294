#pragma once

#include <mpi.h>

#include <nuboltz/eos/eos.hpp>
#include <nuboltz/eos/eos_data.hpp>

namespace nuboltz {

/// Part of the cache's name. It must rise whenever the table changes.
inline constexpr int builtin_eos_version = 2;

inline constexpr const char* builtin_eos_description =
    "SFHo interaction with nuboltz's own nuclei (not the published SFHo table)";

/// Tabulates EosModel over its whole range. Collective: the ranks share the work, and each gets
/// the whole table, which does not depend on their number.
EosData builtin_eos_data(MPI_Comm comm);

/// Whether an EOS is the built-in one, even if it was read back from a file.
inline bool is_builtin(const Eos& eos) {
  return eos.description().find(builtin_eos_description) != std::string::npos;
}

}  // namespace nuboltz
