#pragma once

#include <mpi.h>

#include <nuboltz/eos/eos_data.hpp>
#include <optional>

// Exact copies of a table: on other ranks, and on disk.

namespace nuboltz {

/// Gives every rank the table of rank 0. All ranks must call it.
void broadcast_eos(MPI_Comm comm, EosData& data);

/// Writes the table's bytes with a checksum. Throws Error.
void save_eos_bytes(const EosData& data, const std::string& path);

/// Reads those bytes back. Returns nothing if the file cannot be read, or is not all that
/// save_eos_bytes() wrote.
std::optional<EosData> load_eos_bytes(const std::string& path);

}  // namespace nuboltz
