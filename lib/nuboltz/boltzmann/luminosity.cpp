#include <nuboltz/boltzmann/luminosity.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/spacetime/tetrad.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz {
namespace {

/// The moments have no spread in the redshift, so all particles of a bin take its mean.
void add_outflow_of_moments(const MomentumGrid& momentum, const Vector4& killing, double scale,
                            const double* flux, Outflow* outflows) {
  const double spread = std::hypot(killing[1], killing[2], killing[3]);
  for (Index group = 0; group < momentum.groups(); ++group) {
    const Index bin = group % momentum.energy.size();
    const double states = scale * momentum.energy.weight(bin);
    const double own_energy = momentum.energy.energies()[bin];
    double shifted = 0;
    for (Index row = 0; row < momentum.directions.size(); ++row) {
      shifted += killing[row] * flux[row * momentum.groups() + group];
    }
    const double redshift = flux[group] != 0 ? std::clamp(shifted / flux[group],
                                                          killing[0] - spread, killing[0] + spread)
                                             : killing[0];
    Outflow& outflow = outflows[group / momentum.energy.size()];
    outflow.number += states * flux[group];
    outflow.energy += states * shifted * own_energy;
    outflow.square_energy += states * shifted * redshift * own_energy * own_energy;
  }
}

}  // namespace

void add_outflow(const PhaseSpace& space, const Streaming& streaming, const Face& face,
                 const double* flux, Outflow* outflows, Index stride) {
  const MomentumGrid& momentum = space.momentum;
  const Vector4& killing =
      streaming.coefficients(face.cell).faces[face.axis][face.side].killing_energy;
  const double scale = face.outward() * constants::state_density * constants::light_speed *
                       std::pow(space.units.length_in_cm, 2);
  if (momentum.directions.holds_moments()) {
    add_outflow_of_moments(momentum, killing, scale, flux, outflows);
    return;
  }
  for (Index direction = 0; direction < momentum.directions.size();
       ++direction, outflows += stride) {
    const double redshift = contract(killing, momentum.directions.direction(direction));
    for (Index species = 0; species < momentum.species; ++species) {
      for (Index bin = 0; bin < momentum.energy.size(); ++bin, ++flux) {
        const double number = scale * momentum.energy.weight(bin) * *flux;
        const double p = momentum.energy.energies()[bin];
        const double energy =
            redshift * p + killing[0] * (momentum.energy.total_energies()[bin] - p);
        outflows[species].number += number;
        outflows[species].energy += number * energy;
        outflows[species].square_energy += number * energy * energy;
      }
    }
  }
}

std::vector<Face> open_faces(const Mesh& mesh) {
  const Geometry& geometry = mesh.geometry();
  std::vector<Face> faces;
  std::ranges::copy_if(mesh.wall_faces(), std::back_inserter(faces), [&](const Face& face) {
    const bool is_inner = face.axis == 0 && face.side == lower_side &&
                          geometry.coordinates() != Coordinates::cartesian;
    return !is_inner && geometry.boundary(face.axis, face.side) != Boundary::reflect;
  });
  return faces;
}

std::vector<Outflow> boundary_outflow(const PhaseSpace& space, Streaming& streaming,
                                      const double* f, double step) {
  std::vector<Outflow> outflows(space.momentum.species);
  streaming.visit_fluxes(f, step, open_faces(space.mesh),
                         [&](const Face& face, const double* flux) {
                           add_outflow(space, streaming, face, flux, outflows.data());
                         });
  for (Outflow& outflow : outflows) {
    std::array sums{outflow.number, outflow.energy, outflow.square_energy};
    reduce_in_place(space.mesh.comm(), sums, MPI_SUM);
    outflow = {sums[0], sums[1], sums[2]};
  }
  return outflows;
}

std::vector<Outflow> shell_outflow(const PhaseSpace& space, Streaming& streaming, const double* f,
                                   double step) {
  std::vector<Face> faces;
  for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
    faces.push_back({cell, 0, upper_side});
  }
  std::vector<Outflow> outflows(faces.size() * space.momentum.species);
  streaming.visit_fluxes(f, step, faces, [&](const Face& face, const double* flux) {
    add_outflow(space, streaming, face, flux, &outflows[face.cell * space.momentum.species]);
  });
  return outflows;
}

std::vector<double> radial_luminosity(const PhaseSpace& space, Streaming& streaming,
                                      const double* f, double step) {
  const std::vector<Outflow> outflows = shell_outflow(space, streaming, f, step);
  std::vector<double> luminosities(outflows.size());
  std::ranges::transform(outflows, luminosities.begin(), &Outflow::luminosity);
  return luminosities;
}

}  // namespace nuboltz
