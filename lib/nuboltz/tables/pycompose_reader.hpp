#pragma once

#include <nuboltz/eos/eos_data.hpp>
#include <nuboltz/files/hdf5_reader.hpp>

namespace nuboltz {

/// A CompOSE table as PyCompOSE writes it. Throws InputError.
EosData read_pycompose(const hdf5::Reader& file);

}  // namespace nuboltz
