#pragma once

#include <nuboltz/eos/eos_data.hpp>
#include <nuboltz/files/hdf5_reader.hpp>

namespace nuboltz {

/// A table in the format of stellarcollapse.org (O'Connor & Ott 2010). Throws InputError.
EosData read_stellarcollapse(const hdf5::Reader& file);

}  // namespace nuboltz
