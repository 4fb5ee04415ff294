#include <nuboltz/snapshot/state_writer.hpp>
#include <nuboltz/snapshot/stored_cells.hpp>

namespace nuboltz {

hdf5::Shape stored_shape(const Mesh& mesh, const hdf5::Shape& trailing) {
  if (mesh.is_refined()) {
    hdf5::Shape shape = own_slab(mesh, trailing).count;
    shape[0] = std::ssize(mesh.forest().leaves);
    return shape;
  }
  const Geometry& geometry = mesh.geometry();
  return with_mesh_axes({geometry.cells(0), geometry.cells(1), geometry.cells(2)}, mesh.dimension(),
                        trailing);
}

hdf5::Slab own_slab(const Mesh& mesh, const hdf5::Shape& trailing) {
  const Block box = mesh.is_refined() ? mesh.cells_of({}) : mesh.block();
  hdf5::Slab slab{with_mesh_axes(box.first, mesh.dimension(), hdf5::Shape(trailing.size())),
                  with_mesh_axes(box.count, mesh.dimension(), trailing)};
  if (mesh.is_refined()) {
    slab.first.insert(slab.first.begin(), mesh.first_leaf());
    slab.count.insert(slab.count.begin(), std::ssize(mesh.own_leaves()));
  }
  return slab;
}

}  // namespace nuboltz
