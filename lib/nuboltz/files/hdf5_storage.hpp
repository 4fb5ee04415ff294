#pragma once

#include <nuboltz/files/hdf5.hpp>

namespace nuboltz::hdf5 {

/// Why the values of an open dataset are out of reach, to follow its name in a sentence; nothing if
/// they are not. HDF5 itself gives the fill value for a missing source, and no error.
std::string storage_fault(hid_t dataset);

}  // namespace nuboltz::hdf5
