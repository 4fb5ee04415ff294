#pragma once

namespace nuboltz::hdf5 {

/// Lets HDF5 read the LZF compression that h5py brings along, unless a plugin already does.
void provide_lzf();

}  // namespace nuboltz::hdf5
