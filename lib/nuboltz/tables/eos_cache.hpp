#pragma once

#include <mpi.h>

#include <functional>
#include <memory>
#include <nuboltz/eos/eos_table.hpp>

namespace nuboltz {

/// The table at the path or, if that is empty, the built-in one through its cache. All ranks must
/// call it.
std::unique_ptr<EosTable> load_eos(MPI_Comm comm, const std::string& path_or_empty);
EosData load_eos_data(MPI_Comm comm, const std::string& path_or_empty);

/// $NUBOLTZ_CACHE, else $XDG_CACHE_HOME/nuboltz, else ~/.cache/nuboltz; empty without a home.
std::string cache_folder();

/// The table that is cached in the file. If it is missing or damaged, `tabulate` makes it on all
/// ranks, while other runs wait. No trouble with the cache is an error: `say` gets a line about it
/// on rank 0, whose path alone counts. An empty path is no cache. All ranks must call it.
EosData cached_eos_data(MPI_Comm comm, const std::string& path,
                        const std::function<EosData(MPI_Comm)>& tabulate,
                        const std::function<void(const std::string&)>& say);

}  // namespace nuboltz
