#include <nuboltz/eos/eos_grid.hpp>
#include <nuboltz/eos/eos_slopes.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz {
namespace {

/// The derivative of a field along an axis whose nodes lie `stride` apart. The field plus its shift
/// is positive, and is differenced as a power law.
std::vector<double> power_law_slopes(const std::vector<double>& field, double shift,
                                     const std::vector<double>& axis, Index stride) {
  const Index size = std::ssize(axis);
  std::vector<double> widths;
  for (Index cell = 0; cell < size - 1; ++cell) {
    widths.push_back(std::log(axis[cell + 1] / axis[cell]));
  }
  const auto exponent = [&](Index node, Index cell) {
    return std::log((field[node + stride] + shift) / (field[node] + shift)) / widths[cell];
  };
  std::vector<double> slopes(field.size());
  for (Index node = 0; node < std::ssize(field); ++node) {
    const Index point = node / stride % size;
    const Index below = std::max<Index>(point - 1, 0);
    const Index above = std::min(point, size - 2);
    const double mean = (widths[above] * exponent(node + (below - point) * stride, below) +
                         widths[below] * exponent(node + (above - point) * stride, above)) /
                        (widths[below] + widths[above]);
    slopes[node] = mean * (field[node] + shift) / axis[point];
  }
  return slopes;
}

}  // namespace

EosSlopes::EosSlopes(const EosData& data)
    : pressure_by_density(power_law_slopes(data.pressure, 0, data.densities, 1)),
      pressure_by_temperature(
          power_law_slopes(data.pressure, 0, data.temperatures, std::ssize(data.densities))),
      energy_by_temperature(power_law_slopes(data.energy, energy_shift_for(data), data.temperatures,
                                             std::ssize(data.densities))) {}

double relative_enthalpy(const EosData& data, Index node) {
  const double density = data.densities[node % std::ssize(data.densities)];
  return 1 + (data.energy[node] + data.pressure[node] / density) /
                 (constants::light_speed * constants::light_speed);
}

std::vector<double> sound_speeds_squared_from_slopes(const EosData& data) {
  const EosSlopes slopes(data);
  const Index densities = std::ssize(data.densities);
  std::vector<double> speeds(data.nodes());
  for (Index node = 0; node < data.nodes(); ++node) {
    const double temperature = data.temperatures[node / densities % std::ssize(data.temperatures)];
    const double rise = slopes.pressure_by_temperature[node] / data.densities[node % densities];
    const double capacity = slopes.energy_by_temperature[node];
    const double heating = capacity > 0 ? temperature * rise * rise / capacity : 0;
    speeds[node] =
        (slopes.pressure_by_density[node] + heating) /
        (relative_enthalpy(data, node) * constants::light_speed * constants::light_speed);
  }
  return speeds;
}

}  // namespace nuboltz
