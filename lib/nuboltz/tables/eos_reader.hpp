#pragma once

#include <mpi.h>

#include <nuboltz/eos/eos_data.hpp>

namespace nuboltz {

/// Reads a stellarcollapse or PyCompOSE HDF5 file, or CompOSE text given as its folder or as any of
/// its files; see share/doc/eos-tables.md. Throws InputError. All ranks must call it; only rank 0
/// reads.
EosData read_eos(MPI_Comm comm, const std::string& path);

}  // namespace nuboltz
