#include <algorithm>
#include <nuboltz/microphysics/targets.hpp>

namespace nuboltz {
namespace {

/// n/(T dn/dmu) of an ideal gas, between its classical and degenerate limits (Mezzacappa &
/// Bruenn 1993).
double stiffness(double density, double temperature) {
  return std::hypot(1, 2 * nucleon_fermi_energy(density) / (3 * temperature));
}

/// The integral of f_more (1 - f_fewer) over the states of two ideal gases.
double ideal_convertible(double more, double fewer, double temperature) {
  const double high = stiffness(more, temperature);
  if (more - fewer < 1e-7 * more) {
    return more / high;
  }
  // The difference of mu/T is the integral of the stiffness over log n.
  const double low = stiffness(fewer, temperature);
  const double gap = std::log(more / fewer) + 1.5 * (high - low - std::log((1 + high) / (1 + low)));
  return (more - fewer) / -std::expm1(-gap);
}

}  // namespace

double heavy_nuclei_of(const MatterState& matter, SpecialRules& rules) {
  if (matter.x_heavy > 0 && matter.a_heavy >= 1) {
    return baryons_of(matter) * matter.x_heavy / matter.a_heavy;
  }
  rules.heavy_nuclei_without_mass = matter.x_heavy > 0;
  return 0;
}

double nucleon_fermi_energy(double density) {
  using namespace constants;
  const double momentum = hbar_c * std::cbrt(3 * pi * pi * density);
  return momentum * momentum / (neutron_mass + proton_mass);
}

double unblocked_nucleons(double density, double temperature) {
  return density / stiffness(density, temperature);
}

ConvertibleNucleons convertible_nucleons(const MatterState& matter, SpecialRules& rules,
                                         double field) {
  const double neutrons = baryons_of(matter) * matter.x_n;
  const double protons = baryons_of(matter) * matter.x_p;
  const auto [fewer, more] = std::minmax(neutrons, protons);
  if (more == 0) {
    return {0, 0};
  }
  const double gap = (matter.mu_hat - field - (constants::neutron_mass - constants::proton_mass)) /
                     matter.temperature;

  // Bruenn 1985, eq. C14, for the direction that mu_hat favours. It is 0/0 in symmetric matter, so
  // that any interaction or rounding makes it arbitrary. The densities alone bound it.
  const double ideal = ideal_convertible(more, fewer, matter.temperature);
  const double margin = std::min(1.03 + 3 * (1 - ideal / more), 1.2);  // Tight without blocking.
  const double bruenn = gap == 0 ? ideal : (more - fewer) / -std::expm1(-std::abs(gap));
  const double favoured = std::clamp(bruenn, ideal / margin, ideal * margin);
  const ConvertibleNucleons balanced{favoured * std::exp(std::min(gap, 0.0)),
                                     favoured * std::exp(std::min(-gap, 0.0))};

  // Nor can more nucleons react than there are. An excess below 3% is a table's rounding.
  rules.nucleon_blocking_bounded = favoured != bruenn || balanced.neutrons > 1.03 * neutrons ||
                                   balanced.protons > 1.03 * protons;
  return {std::min(balanced.neutrons, neutrons), std::min(balanced.protons, protons)};
}

}  // namespace nuboltz
