#include <algorithm>
#include <array>
#include <cmath>
#include <nuboltz/microphysics/electron_gas.hpp>
#include <nuboltz/petsc/quadrature.hpp>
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
  // Panels are narrow at the Fermi surface. Below the first, all states are filled.
  constexpr std::array<double, 8> edges{-30, -15, -6, -2, 2, 6, 15, 36};
  static const std::vector<QuadratureNode> nodes = GaussRule(12).on(0, 1);
  const double surface = std::max(eta - mass, 0.0);
  const double positron_factor = std::exp(-2 * eta);
  const double excess = -std::expm1(-2 * eta);

  const double filled = std::max(surface + edges.front(), 0.0);
  const double filled_square = filled * (filled + 2 * mass);
  NetElectrons sum{filled_square * std::sqrt(filled_square) / 3, 0};

  // The variable is the root of the kinetic energy, in which p is smooth at rest.
  double lower = std::sqrt(filled);
  for (const double edge : edges) {
    const double upper = std::sqrt(std::max(surface + edge, 0.0));
    if (upper == lower) {
      continue;
    }
    for (const QuadratureNode& node : nodes) {
      const double root = lower + (upper - lower) * node.position;
      const double kinetic = root * root;
      const double states = 2 * (upper - lower) * node.weight * kinetic *
                            std::sqrt(kinetic + 2 * mass) * (kinetic + mass);
      const double boltzmann = std::exp(eta - mass - kinetic);
      const double electron_holes = 1 / (1 + boltzmann);
      const double positron_holes = 1 / (1 + positron_factor * boltzmann);
      sum.density += states * boltzmann * excess * electron_holes * positron_holes;
      sum.slope +=
          states * boltzmann *
          (electron_holes * electron_holes + positron_factor * positron_holes * positron_holes);
    }
    lower = upper;
  }
  return sum;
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
