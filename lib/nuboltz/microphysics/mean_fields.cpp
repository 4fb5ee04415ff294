#include <algorithm>
#include <nuboltz/microphysics/fermi_gas.hpp>
#include <nuboltz/microphysics/mean_fields.hpp>
#include <nuboltz/microphysics/nuclear_units.hpp>
#include <nuboltz/microphysics/targets.hpp>

namespace nuboltz {
namespace {

/// mu - m [MeV] of a Fermi gas of this density [1/fm^3].
double fermi_level(double density, double mass, double temperature) {
  const double wanted = density / nuclear::thermal_density(temperature);
  const double ratio = mass / temperature;
  const double dilute = std::log(wanted / (std::sqrt(constants::pi / 2 * ratio) * ratio));
  double degeneracy = dilute < 1 ? dilute : std::hypot(std::cbrt(3 * wanted), ratio) - ratio;
  for (int iteration = 0; iteration < 30 && dilute > -10; ++iteration) {
    const FermiGas gas = fermi_gas(ratio, degeneracy);
    const double step = std::log(wanted / gas.density) * gas.density / gas.density_slope;
    degeneracy += step;
    if (std::abs(step) < 1e-4) {
      break;
    }
  }
  return degeneracy * temperature;
}

}  // namespace

double mean_field_difference(const MatterState& matter, SpecialRules& rules) {
  using namespace constants;
  constexpr double mass_slope = 2.0;           // Gives SFHo's m*/m = 0.76 at saturation [fm^3].
  constexpr double strongest_coupling = 1500;  // About that of the virial expansion [MeV fm^3].
  constexpr double strongest_field = 150;      // [MeV]
  const double baryons = baryons_of(matter) * nuclear::cm3_per_fm3;
  const double neutrons = baryons * matter.x_n;
  const double protons = baryons * matter.x_p;
  if (!(neutrons > 0 && protons > 0)) {
    return 0;
  }
  const double mass = (neutron_mass + proton_mass) / 2 / (1 + mass_slope * (neutrons + protons));
  const double unexplained = matter.mu_hat - (neutron_mass - proton_mass) -
                             fermi_level(neutrons, mass, matter.temperature) +
                             fermi_level(protons, mass, matter.temperature);

  // In thin matter the rest is a table's error of interpolation, and no field.
  const double most =
      std::clamp(strongest_coupling * (neutrons - protons), -strongest_field, strongest_field);
  const double field = std::clamp(unexplained, std::min(most, 0.0), std::max(most, 0.0));
  rules.mean_field_bounded = std::min(std::abs(unexplained - field), std::abs(most)) > 0.5;
  return field;
}

}  // namespace nuboltz
