#include <cmath>
#include <nuboltz/momentum/moments.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz {
namespace {

/// Axes that the bins do not resolve share what the others leave of the trace.
void complete_pressure(const DirectionGrid& directions, Moments& moments) {
  double rest = moments.energy_density;
  double unresolved = 0;
  for (Index axis = 0; axis < 3; ++axis) {
    rest -= moments.pressure[axis][axis];
    unresolved += directions.resolves(axis) ? 0 : 1;
  }
  for (Index axis = 0; axis < 3; ++axis) {
    if (!directions.resolves(axis)) {
      moments.pressure[axis][axis] = rest / unresolved;
    }
  }
}

/// `squares` is the density of the particles' squared energies [MeV^2/cm^3].
void set_mean_energies(double squares, Moments& moments) {
  if (moments.number_density > 0 && squares > 0) {
    moments.mean_energy = moments.energy_density / constants::erg_per_mev / moments.number_density;
    moments.rms_energy = std::sqrt(squares / moments.number_density);
  }
}

}  // namespace

Moments moments_of(const MomentumGrid& momentum, const double* f, Index species) {
  const EnergyGrid& grid = momentum.energy;
  Moments moments;
  double squares = 0;
  for (Index direction = 0; direction < momentum.directions.size(); ++direction) {
    const double* spectrum = f + direction * momentum.groups() + species * grid.size();
    const double states = constants::state_density * momentum.directions.solid_angle(direction);
    double energy = 0;
    for (Index bin = 0; bin < grid.size(); ++bin) {
      const double number = states * grid.weight(bin) * spectrum[bin];
      moments.number_density += number;
      energy += number * grid.energies()[bin] * constants::erg_per_mev;
      squares += number * grid.energies()[bin] * grid.energies()[bin];
    }
    const Vector3& heading = momentum.directions.direction(direction);
    moments.energy_density += energy;
    for (Index axis = 0; axis < 3; ++axis) {
      moments.flux[axis] += constants::light_speed * energy * heading[axis];
      for (Index other = 0; other < 3; ++other) {
        moments.pressure[axis][other] += energy * heading[axis] * heading[other];
      }
    }
  }
  complete_pressure(momentum.directions, moments);
  set_mean_energies(squares, moments);
  return moments;
}

std::vector<Moments> moments_of(const MomentumGrid& momentum, const MomentFrame& frame,
                                const double* conserved) {
  const EnergyGrid& grid = momentum.energy;
  const Index groups = momentum.groups();
  std::vector<double> primitive(4 * groups);
  std::vector<double> eddington(9 * groups);
  recover_moments(frame, conserved, primitive.data());
  set_eddington_tensor(frame, primitive.data(), eddington.data());
  std::vector<Moments> all(momentum.species);
  for (Index group = 0; Moments & moments : all) {
    double squares = 0;
    for (Index bin = 0; bin < grid.size(); ++bin, ++group) {
      const double number =
          4 * constants::pi * constants::state_density * grid.weight(bin) * primitive[group];
      const double energy = number * grid.energies()[bin] * constants::erg_per_mev;
      moments.number_density += number;
      moments.energy_density += energy;
      squares += number * grid.energies()[bin] * grid.energies()[bin];
      for (Index axis = 0; axis < 3; ++axis) {
        moments.flux[axis] +=
            constants::light_speed * energy * primitive[(axis + 1) * groups + group];
        for (Index other = 0; other < 3; ++other) {
          moments.pressure[axis][other] += energy * eddington[(3 * axis + other) * groups + group];
        }
      }
    }
    set_mean_energies(squares, moments);
  }
  return all;
}

}  // namespace nuboltz
