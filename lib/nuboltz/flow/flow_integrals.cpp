#include <nuboltz/flow/flow_integrals.hpp>
#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/mesh/rays.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {

using numerics::square;

QuadrupoleRates quadrupole_rates(const Flow& flow) {
  const MeasuredMesh& mesh = flow.mesh();
  const Geometry& geometry = mesh.mesh().geometry();
  const double copies = mesh.copies();
  const bool has_waves_along_z =
      geometry.dimension() == 3 && (geometry.coordinates() == Coordinates::cartesian ||
                                    geometry.faces(2).back() - geometry.faces(2).front() > 3);
  QuadrupoleRates sums;
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    const CellPlace& place = mesh.place(cell);
    const auto& [lapse, psi, shift] = flow.state().metric.cells[cell];
    Vector3 flux{};
    for (Index axis = 0; axis < 3; ++axis) {
      flux[axis] = copies * flow.state().conserved[cell].mass *
                   (lapse * flow.state().cells[cell].motion[axis] / (psi * psi) - shift[axis]);
    }
    const auto [x, y, z] = place.position;
    const Vector3 along = times(place.axes, flux);
    sums.axial += 2 * z * along[2] - x * along[0] - y * along[1];
    if (geometry.coordinates() == Coordinates::spherical) {
      // The variance of cos(theta) within the cell keeps a sphere silent.
      const AxisCells& bands = mesh.axis_of(cell, 1);
      const Index band = mesh.mesh().index(cell)[1];
      sums.axial += place.radius() * flux[0] *
                    square(std::cos(bands.edge(band).coordinate) -
                           std::cos(bands.edge(band + 1).coordinate)) /
                    4;
    }
    sums.plus += has_waves_along_z ? 2 * (x * along[0] - y * along[1]) : 0;
    sums.cross +=
        has_waves_along_z && allows_rotation(geometry) ? 2 * (x * along[1] + y * along[0]) : 0;
  }
  return reduced_struct(mesh.mesh().comm(), sums, MPI_SUM);
}

TurbulentEnergies turbulent_energies(const Flow& flow) {
  const MeasuredMesh& mesh = flow.mesh();
  const FlowState& state = flow.state();
  const Geometry& finest = mesh.mesh().geometry_at(mesh.mesh().forest().levels - 1);
  const Faces shells = radii_around(finest);
  std::vector<double> sums(2 * shells.size());  // The mass and the momentum of each.
  const auto shell_of = [&](Index cell) {
    return &sums[2 * locate(shells, mesh.place(cell).radius())];
  };
  const auto radial_velocity = [&](Index cell) {
    return dot(state.cells[cell].motion, mesh.place(cell).outwards);
  };
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    shell_of(cell)[0] += state.conserved[cell].mass;
    shell_of(cell)[1] += state.conserved[cell].mass * radial_velocity(cell);
  }
  reduce_in_place(mesh.mesh().comm(), sums, MPI_SUM);
  const double copies = mesh.copies();
  TurbulentEnergies energies;
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    const CellPlace& place = mesh.place(cell);
    const auto [x, y, z] = place.position;
    const double distance = std::hypot(x, y);
    const double southwards = distance > 0 ? dot(times(place.axes, state.cells[cell].motion),
                                                 {x * z, y * z, -distance * distance}) /
                                                 (distance * place.radius())
                                           : 0;
    const double energy = copies * state.conserved[cell].mass / 2 *
                          (square(southwards) +
                           square(radial_velocity(cell) - shell_of(cell)[1] / shell_of(cell)[0]));
    energies.all += energy;
    energies.outside_star += state.cells[cell].density < star_density ? energy : 0;
  }
  return reduced_struct(mesh.mesh().comm(), energies, MPI_SUM);
}

}  // namespace nuboltz
