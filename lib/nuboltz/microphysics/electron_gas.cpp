#include <algorithm>
#include <cmath>
#include <nuboltz/microphysics/electron_gas.hpp>
#include <nuboltz/microphysics/fermi_gas.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/range.hpp>

// Here energies and momenta are in units of T, so eta = mu/T, and densities are in units of
// T^3/(pi^2 (hbar c)^3).

namespace nuboltz {
namespace {

struct NetElectrons {
  double density;
  double slope;  ///< d density/d eta
};

/// The integral of p E [f(E - eta) - f(E + eta)] dE, for eta > 0.
NetElectrons net_electrons(double mass, double eta) {
  const FermiGas electrons = fermi_gas(mass, eta - mass);
  const FermiGas positrons = fermi_gas(mass, -eta - mass);
  const double slope = electrons.density_slope + positrons.density_slope;
  // Where pairs abound, the difference would lose its digits.
  return {eta < 5e-5 ? eta * slope : electrons.density - positrons.density, slope};
}

/// The larger of Boltzmann's and Sommerfeld's limits: each is too low where it does not hold.
double estimated_electron_eta(double mass, double density) {
  // density = 2 sinh(eta) m^2 K_2(m). This form of m^2 K_2(m) exp(m) has both of its limits.
  const double bessel = std::sqrt(4 + mass * (8 + mass * (6 + mass * constants::pi / 2)));
  const double exponent = std::log(density / bessel) + mass;
  const double dilute = exponent > 20 ? exponent : std::asinh(std::exp(exponent) / 2);

  const double momentum = std::cbrt(3 * density);
  const double energy = std::hypot(momentum, mass);
  const double degenerate =
      energy - constants::pi * constants::pi / 6 * (1 / energy + energy / (momentum * momentum));
  return std::max(dilute, degenerate);
}

}  // namespace

double electron_chemical_potential(double net_electron_density, double temperature) {
  if (!std::isfinite(net_electron_density) || !positive.contains(temperature)) {
    throw Error("the electron gas got ", net_electron_density, " electrons per cm^3 at ",
                temperature, " MeV, expected a finite density and a positive temperature");
  }
  if (net_electron_density == 0) {
    return 0;
  }
  const double length = constants::hbar_c / temperature;
  const double density =
      std::abs(net_electron_density) * constants::pi * constants::pi * length * length * length;
  const double mass = constants::electron_mass / temperature;

  // Newton's method on log(density). The error left is about the square of the last step.
  double eta = estimated_electron_eta(mass, density);
  for (int iteration = 0; iteration < 30; ++iteration) {
    const NetElectrons found = net_electrons(mass, eta);
    const double step = std::log(density / found.density) * found.density / found.slope;
    eta += step;
    if (std::abs(step) < 1e-5 * std::min(eta, 1.0) + 1e-12 * eta) {
      return std::copysign(eta * temperature, net_electron_density);
    }
  }
  throw Error("found no chemical potential for ", net_electron_density, " electrons per cm^3 at ",
              temperature, " MeV");
}

}  // namespace nuboltz
