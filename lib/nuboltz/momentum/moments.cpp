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
  if (moments.number_density > 0 && squares > 0) {
    moments.mean_energy = moments.energy_density / constants::erg_per_mev / moments.number_density;
    moments.rms_energy = std::sqrt(squares / moments.number_density);
  }
  return moments;
}

}  // namespace nuboltz
