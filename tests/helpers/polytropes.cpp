#include <algorithm>
#include <helpers/polytropes.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz::test {
namespace {

constexpr double gas_constant = constants::erg_per_mev / constants::atomic_mass_unit;

/// The entropy is 1 at this density and 1 MeV.
constexpr double reference_density = 1e10;

void require_within(const char* name, double value, const Range& range) {
  if (!range.contains(value)) {
    throw Error(name, " is ", value, ", expected a number ", range.description());
  }
}

}  // namespace

HybridEos::Cold HybridEos::cold(double density) const {
  const Parameters& p = parameters_;
  const double soft_density = std::min(density, p.nuclear_density);
  const double soft = p.cold_constant * std::pow(soft_density, p.soft_index - 1);  // P/density
  const double energy = p.energy_offset + soft / (p.soft_index - 1);
  if (density <= p.nuclear_density) {
    return {density * soft, energy, p.soft_index};
  }
  const double stiff = soft * std::pow(density / p.nuclear_density, p.stiff_index - 1);
  return {density * stiff, energy + (stiff - soft) / (p.stiff_index - 1), p.stiff_index};
}

Thermodynamics HybridEos::nearest(EosPoint point, const Cold& part) const {
  const EosRanges& ranges = parameters_.ranges;
  require_within("density", point.density, ranges.density);
  require_within("electron_fraction", point.electron_fraction, ranges.electron_fraction);
  const double temperature =
      std::clamp(point.temperature, ranges.temperature.lower, ranges.temperature.upper);
  const double index = parameters_.thermal_index;
  const double thermal = point.density * gas_constant * temperature;
  const double pressure = part.pressure + thermal;
  const double energy = part.energy + gas_constant * temperature / (index - 1);
  return {temperature,
          pressure,
          energy,
          1 + std::log(temperature) / (index - 1) - std::log(point.density / reference_density),
          (part.index * part.pressure + index * thermal) /
              (point.density * (gravity_units::specific_energy + energy) + pressure),
          temperature != point.temperature};
}

Thermodynamics HybridEos::at(const EosPoint& point) const {
  require_within("temperature", point.temperature, parameters_.ranges.temperature);
  return nearest(point, cold(point.density));
}

Thermodynamics HybridEos::at_energy(const EosPoint& guess, double energy) const {
  const Cold part = cold(guess.density);
  const double temperature =
      (energy - part.energy) * (parameters_.thermal_index - 1) / gas_constant;
  return nearest({guess.density, temperature, guess.electron_fraction}, part);
}

Thermodynamics HybridEos::at_entropy(const EosPoint& guess, double entropy) const {
  const double temperature = std::pow(std::exp(entropy - 1) * guess.density / reference_density,
                                      parameters_.thermal_index - 1);
  return nearest({guess.density, temperature, guess.electron_fraction}, cold(guess.density));
}

MatterState HybridEos::matter(const EosPoint& point) const {
  const auto fermi_energy = [&](double fraction, double mass) {
    const double number = fraction * point.density / constants::atomic_mass_unit;
    return std::hypot(mass,
                      constants::hbar_c * std::cbrt(3 * constants::pi * constants::pi * number));
  };
  const double fraction = point.electron_fraction;
  return {point.density, point.temperature, fraction,
          fermi_energy(fraction, constants::electron_mass),
          fermi_energy(1 - fraction, constants::neutron_mass) -
              fermi_energy(fraction, constants::proton_mass)};
}

HybridEos standard_polytrope() {
  const double unit_density =
      gravity_units::density / (gravity_units::solar_mass * gravity_units::solar_mass);
  return HybridEos(
      {.thermal_index = 2, .cold_constant = 100 * gravity_units::specific_energy / unit_density});
}

TovStar standard_star(const HybridEos& eos) {
  return beta_equilibrium_star(eos, standard_central_density, 1e6, std::nullopt);
}

Fluid resting_fluid(const HybridEos& eos, const TovStar& star, const Faces& faces) {
  const Shells shells(faces);
  std::vector<FluidCell> cells;
  for (const double radius : shells.centroids) {
    const EosPoint point{star.matter_at(radius).density, 1e-3, 0.1};
    cells.push_back({point.density, 0.1, 0, eos.at(point)});
  }
  return {eos, shells, cells};
}

}  // namespace nuboltz::test
