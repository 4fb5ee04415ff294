#include <algorithm>
#include <cmath>
#include <nuboltz/eos/nucleon_gas.hpp>
#include <nuboltz/eos/sfho_mesons.hpp>
#include <nuboltz/microphysics/fermi_gas.hpp>

namespace nuboltz::nuclear {
namespace {

/// The derivative of the energy of a nucleon at rest by each field.
constexpr std::array<Vector3, 2> field_charges{{{-1, 1, -0.5}, {-1, 1, 0.5}}};

/// One kind of nucleon at its effective mass. Its sources are (-scalar density, density, isospin
/// density), which in equilibrium add up to the gradient of the mesons' pressure.
struct Quasiparticles {
  double pressure;
  double entropy;
  Vector3 sources;
  Vector3 by_level;
  Vector3 by_sigma;  ///< At a fixed Fermi level.
};

Quasiparticles quasiparticles(Index kind, double temperature, double level, double sigma) {
  const FermiGas gas = fermi_gas((nucleon_masses[kind] - sigma) / temperature, level / temperature);
  const double unit = thermal_density(temperature);
  const auto sources = [&](double scale, double scalar, double density) {
    return Vector3{-scale * scalar, scale * density, scale * density * field_charges[kind][2]};
  };
  return {unit * temperature * gas.pressure, unit * gas.entropy,
          sources(unit, gas.scalar_density, gas.density),
          sources(unit / temperature, gas.scalar_slope, gas.density_slope),
          sources(-unit / temperature, gas.scalar_slope + gas.scalar_mass_slope,
                  gas.density_slope - gas.scalar_slope)};
}

/// Solves a system of three equations by Cramer's rule.
Vector3 solution_of(const std::array<Vector3, 3>& rows, const Vector3& right) {
  Vector3 sum{};
  double determinant = 0;
  for (Index row = 0; row < 3; ++row) {
    const Vector3& a = rows[(row + 1) % 3];
    const Vector3& b = rows[(row + 2) % 3];
    const Vector3 normal{a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2],
                         a[0] * b[1] - a[1] * b[0]};
    determinant = dot(rows[row], normal);
    for (Index column = 0; column < 3; ++column) {
      sum[column] += right[row] * normal[column];
    }
  }
  return {sum[0] / determinant, sum[1] / determinant, sum[2] / determinant};
}

NucleonGas gas_in_fields(const Vector3& fields, const PerNucleon& levels,
                         const std::array<Quasiparticles, 2>& kinds, double meson_pressure,
                         const std::array<Vector3, 3>& jacobian) {
  NucleonGas gas{.fields = fields, .pressure = meson_pressure};
  for (const Index kind : {neutron, proton}) {
    gas.densities[kind] = kinds[kind].sources[1];
    gas.potentials[kind] = levels[kind] + dot(field_charges[kind], fields);
    gas.pressure += kinds[kind].pressure;
    gas.entropy += kinds[kind].entropy;
    const Vector3 response = solution_of(jacobian, kinds[kind].by_level);
    for (const Index other : {neutron, proton}) {
      gas.density_slopes[kind][other] = kinds[other].by_sigma[1] * response[0];
      gas.potential_slopes[kind][other] = dot(field_charges[other], response);
    }
    gas.density_slopes[kind][kind] += kinds[kind].by_level[1];
    gas.potential_slopes[kind][kind] += 1;
  }
  return gas;
}

}  // namespace

std::optional<NucleonGas> nucleon_gas(double temperature, const PerNucleon& fermi_levels,
                                      const Vector3& guessed_fields) {
  Vector3 fields = guessed_fields;
  for (int iteration = 0; iteration < 40; ++iteration) {
    const std::array kinds{quasiparticles(neutron, temperature, fermi_levels[neutron], fields[0]),
                           quasiparticles(proton, temperature, fermi_levels[proton], fields[0])};
    const MesonPressure mesons = sfho_mesons(fields);
    std::array<Vector3, 3> jacobian = mesons.hessian;
    Vector3 excess{};
    for (Index field = 0; field < 3; ++field) {
      excess[field] =
          kinds[neutron].sources[field] + kinds[proton].sources[field] - mesons.gradient[field];
      jacobian[field][0] -= kinds[neutron].by_sigma[field] + kinds[proton].by_sigma[field];
    }
    const Vector3 step = solution_of(jacobian, excess);
    const double length = std::sqrt(dot(step, step));
    if (length < 1e-12 * (temperature + std::abs(fields[0]))) {
      return gas_in_fields(fields, fermi_levels, kinds, mesons.value, jacobian);
    }
    // The effective mass stays positive.
    const double fraction = std::min(1.0, (nucleon_masses[proton] - fields[0]) / (2 * length));
    for (Index field = 0; field < 3; ++field) {
      fields[field] += fraction * step[field];
    }
  }
  return std::nullopt;
}

}  // namespace nuboltz::nuclear
