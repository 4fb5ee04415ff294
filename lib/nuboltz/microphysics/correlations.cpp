#include <algorithm>
#include <nuboltz/microphysics/correlations.hpp>
#include <nuboltz/microphysics/targets.hpp>

namespace nuboltz {
namespace {

/// For a Coulomb coupling from 1 to 150, and the neutrino's wave number times the ions' radius.
double fitted_structure_factor(double coupling, double wave_number) {
  // The terms of powers 6 down to 3 in the wave number, each a cubic in sqrt(coupling).
  constexpr std::array<std::array<double, 4>, 4> fit{{
      {5.9573285e-2, -1.0186552e-2, 2.2791369e-3, -7.4614597e-5},
      {-0.74128645, 0.11019855, -2.5359361e-2, 9.0487744e-4},
      {3.4489581, -0.40251656, 9.0877878e-2, -3.4353581e-3},
      {-7.362056, 0.5371365, -0.1078845, 4.189612e-3},
  }};
  const double root = std::sqrt(coupling);
  if (wave_number >= 3 + 4 / root) {
    return 1;
  }
  double sum = 0;
  for (const auto& term : fit) {
    sum = (sum + term[0] + root * (term[1] + root * (term[2] + root * term[3]))) * wave_number;
  }
  return occupation_at(std::log(1 + 10 * coupling) - (20. / 3 + sum) * wave_number * wave_number);
}

}  // namespace

double axial_response(const MatterState& matter, SpecialRules& rules) {
  const double fraction = matter.x_n + matter.x_p;
  if (fraction == 0) {
    return 1;
  }
  const double n = 1e-39 * baryons_of(matter) * fraction;  // [1/fm^3]
  const double protons = matter.x_p / fraction;
  const double mixing = protons * (1 - protons);
  const double t = matter.temperature;
  const double a = 920 * n * (1 - mixing) / std::pow(t, 1.22);
  const double b = 3.05 / std::pow(t, 0.75);
  const double c = 6140 * n * mixing / std::sqrt(t) + 1.5e13 * std::pow(n, 4) / std::pow(t, 6);
  const double response = 1 / (1 + a * (1 + b * std::exp(-c)));
  rules.nucleon_response_extrapolated =
      response < 0.99 && (t < 5 || t > 10 || protons > 0.3 || n > 0.05);
  return response;
}

double ion_structure_factor(const MatterState& matter, double energy, SpecialRules& rules) {
  constexpr double fine_structure = 7.2973525693e-3;
  constexpr double strongest = 150;
  // One over the radius of the sphere that holds one ion [MeV].
  const double inverse_radius =
      constants::hbar_c * std::cbrt(4 * constants::pi / 3 * heavy_nuclei_of(matter, rules));
  const double coupling =
      fine_structure * matter.z_heavy * matter.z_heavy * inverse_radius / matter.temperature;
  if (coupling < 1) {
    // In a weakly coupled plasma the only length is Debye's, radius/sqrt(3 coupling).
    const double structure =
        fitted_structure_factor(1, energy / (inverse_radius * std::sqrt(coupling)));
    rules.ion_coupling_below_fit = rules.ion_coupling_below_fit || structure < 0.99;
    return structure;
  }
  rules.ion_coupling_above_fit = rules.ion_coupling_above_fit || coupling > strongest;
  return fitted_structure_factor(std::min(coupling, strongest), energy / inverse_radius);
}

}  // namespace nuboltz
