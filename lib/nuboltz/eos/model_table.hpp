#pragma once

#include <mpi.h>

#include <nuboltz/eos/eos_data.hpp>

namespace nuboltz {

/// Fills the fields from EosModel, given three axes with at least two nodes in density and
/// temperature. The sound speed comes from differences between neighbouring nodes. All ranks must
/// call it.
void tabulate_model(MPI_Comm comm, EosData& data);

}  // namespace nuboltz
