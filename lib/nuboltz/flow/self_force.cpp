#include <nuboltz/flow/flow_cells.hpp>
#include <nuboltz/flow/self_force.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {
namespace {

/// Whether a symmetry holds the centre of mass in place along x, y or z.
bool is_pinned(const Geometry& geometry, Index direction) {
  const bool is_cartesian = geometry.coordinates() == Coordinates::cartesian;
  if (!is_cartesian && direction < 2) {
    return geometry.dimension() < 3;
  }
  const Index axis = is_cartesian ? direction : 1;
  return geometry.boundary(axis, lower_side) == Boundary::reflect ||
         geometry.boundary(axis, upper_side) == Boundary::reflect;
}

}  // namespace

Vector3 remove_self_force(const MeasuredMesh& mesh, const FlowState& state, FlowRates& rates) {
  const auto weight_of = [&](Index cell) {
    return state.cells[cell].thermodynamics.pressure * mesh.place(cell).flat.volume;
  };
  struct {
    Vector3 force;
    double weight;
  } sums{rates.momentum_outflow, 0};
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    const CellPlace& place = mesh.place(cell);
    const Vector3 force = times(place.axes, flat_momentum(rates.cells[cell], place));
    for (Index direction = 0; direction < 3; ++direction) {
      sums.force[direction] += force[direction];
    }
    sums.weight += weight_of(cell);
  }
  sums = reduced_struct(mesh.mesh().comm(), sums, MPI_SUM);
  for (Index direction = 0; direction < 3; ++direction) {
    sums.force[direction] *= is_pinned(mesh.mesh().geometry(), direction) ? 0 : 1;
  }
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    const CellPlace& place = mesh.place(cell);
    const Vector3 force = times(transposed(place.axes), sums.force);
    for (Index axis = 0; axis < 3; ++axis) {
      rates.cells[cell].momentum[axis] -=
          weight_of(cell) / sums.weight * place.levers[axis] * force[axis];
    }
  }
  return sums.force;
}

}  // namespace nuboltz
