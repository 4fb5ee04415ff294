#include <cmath>
#include <nuboltz/momentum/moments.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz {
namespace {

/// Axes that the bins do not resolve share what the others leave of the trace.
void complete_pressure(const DirectionGrid& directions, double trace, Moments& moments) {
  double rest = trace;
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
  double trace = 0;
  for (Index direction = 0; direction < momentum.directions.size(); ++direction) {
    const double* spectrum = f + direction * momentum.groups() + species * grid.size();
    const double states = constants::state_density * momentum.directions.solid_angle(direction);
    double energy = 0;
    double carried = 0;  // The sums of p c and of p c w.
    double stress = 0;
    for (Index bin = 0; bin < grid.size(); ++bin) {
      const double number = states * grid.weight(bin) * spectrum[bin];
      moments.number_density += number;
      energy += number * grid.total_energies()[bin] * constants::erg_per_mev;
      carried += number * grid.energies()[bin] * constants::erg_per_mev;
      stress += number * grid.energies()[bin] * constants::erg_per_mev * grid.speeds()[bin];
      squares += number * grid.total_energies()[bin] * grid.total_energies()[bin];
    }
    const Vector3& heading = momentum.directions.direction(direction);
    moments.energy_density += energy;
    trace += stress;
    for (Index axis = 0; axis < 3; ++axis) {
      moments.flux[axis] += constants::light_speed * carried * heading[axis];
      for (Index other = 0; other < 3; ++other) {
        moments.pressure[axis][other] += stress * heading[axis] * heading[other];
      }
    }
  }
  complete_pressure(momentum.directions, trace, moments);
  set_mean_energies(squares, moments);
  return moments;
}

Moments turned(Moments moments, const Matrix3& axes) {
  moments.flux = times(axes, moments.flux);
  for (Index index = 0; index < 2; ++index) {
    for (Vector3& row : moments.pressure) {
      row = times(axes, row);
    }
    moments.pressure = transposed(moments.pressure);
  }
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
