#include <algorithm>
#include <nuboltz/eos/baryon_matter.hpp>
#include <nuboltz/eos/eos_model.hpp>
#include <nuboltz/microphysics/electron_gas.hpp>
#include <nuboltz/microphysics/fermi_gas.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {
namespace {

using nuclear::Baryons;
using nuclear::neutron;
using nuclear::proton;

constexpr double largest_cooling_ratio = 1.13;

void require_in_model(const char* name, double value, const Range& range) {
  if (!range.contains(value)) {
    throw Error("the nuclear model got the ", name, " ", value, ", expected a number ",
                range.description());
  }
}

/// Adds electrons, positrons and photons, and turns to cgs units.
ModelState whole_state(const EosPoint& point, double density, const Baryons& baryons) {
  using namespace constants;
  const double temperature = point.temperature;
  const double ye = point.electron_fraction;
  const double mu_e =
      electron_chemical_potential(ye * point.density / atomic_mass_unit, temperature);
  const double mass = electron_mass / temperature;
  const FermiGas electrons = fermi_gas(mass, mu_e / temperature - mass);
  const FermiGas positrons = fermi_gas(mass, -mu_e / temperature - mass);
  const double photons = pi * pi * pi * pi / 45;
  const double unit = nuclear::thermal_density(temperature);

  const double pressure =
      baryons.pressure + unit * temperature * (electrons.pressure + positrons.pressure + photons);
  const double entropy =
      baryons.entropy + unit / density * (electrons.entropy + positrons.entropy + 4 * photons);
  const double mu_n = neutron_mass + baryons.potentials[neutron];
  const double mu_hat = mu_n - proton_mass - baryons.potentials[proton];
  const double per_baryon =
      temperature * entropy - pressure / density + mu_n + ye * (mu_e - mu_hat);
  return {pressure * erg_per_mev / nuclear::cm3_per_fm3,
          per_baryon * erg_per_mev / atomic_mass_unit - light_speed * light_speed,
          entropy,
          mu_n,
          {.density = point.density,
           .temperature = temperature,
           .electron_fraction = ye,
           .mu_e = mu_e,
           .mu_hat = mu_hat,
           .x_n = baryons.x_free[neutron],
           .x_p = baryons.x_free[proton],
           .x_alpha = baryons.x_light[3],
           .x_heavy = baryons.x_heavy,
           .a_heavy = baryons.a_heavy,
           .z_heavy = baryons.z_heavy,
           .x_deuteron = baryons.x_light[0],
           .x_triton = baryons.x_light[1],
           .x_helion = baryons.x_light[2]}};
}

}  // namespace

EosModel::EosModel(const std::vector<double>& temperatures) {
  double next = ranges.temperature.upper;
  for (Index wanted = std::ssize(temperatures) - 1; wanted >= 0; --wanted) {
    const double temperature = temperatures[wanted];
    require_in_model("temperature", temperature, ranges.temperature);
    if (!stages_.empty() && temperature >= stages_.back().weights.temperature) {
      throw Error("the nuclear model expected temperatures that increase");
    }
    for (; next > temperature; next /= largest_cooling_ratio) {
      stages_.push_back({nuclear::ThermalWeights(next), false});
    }
    stages_.push_back({nuclear::ThermalWeights(temperature), true});
    next = temperature / largest_cooling_ratio;
  }
}

std::vector<ModelState> EosModel::states(double density, double electron_fraction) const {
  require_in_model("density", density, ranges.density);
  require_in_model("electron fraction", electron_fraction, ranges.electron_fraction);
  const FlushDenormals flush;
  const double baryons = density / constants::atomic_mass_unit * nuclear::cm3_per_fm3;
  nuclear::BaryonMatter matter(baryons, electron_fraction);
  std::vector<ModelState> result;
  for (const auto& [weights, is_wanted] : stages_) {
    const Baryons state = matter.cool_to(weights);
    if (is_wanted) {
      result.push_back(
          whole_state({density, weights.temperature, electron_fraction}, baryons, state));
    }
  }
  std::ranges::reverse(result);
  return result;
}

}  // namespace nuboltz
