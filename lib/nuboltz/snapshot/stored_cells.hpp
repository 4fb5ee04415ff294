#pragma once

#include <nuboltz/files/hdf5.hpp>
#include <nuboltz/mesh/mesh.hpp>

namespace nuboltz {

/// The shape of a dataset with these axes for each cell, and this rank's part of it. A refined mesh
/// has the block as its slowest axis.
hdf5::Shape stored_shape(const Mesh& mesh, const hdf5::Shape& trailing);
hdf5::Slab own_slab(const Mesh& mesh, const hdf5::Shape& trailing);

}  // namespace nuboltz
