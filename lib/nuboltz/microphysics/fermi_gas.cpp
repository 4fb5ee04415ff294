#include <array>
#include <cmath>
#include <nuboltz/microphysics/fermi_gas.hpp>
#include <nuboltz/petsc/quadrature.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/types.hpp>
#include <nuboltz/support/vector_math.hpp>

namespace nuboltz {
namespace {

/// Of E - mu. Panels are narrow at the Fermi surface. Below the first, all states are filled.
constexpr std::array<double, 8> panel_edges{-30, -15, -6, -2, 2, 6, 15, 36};
constexpr int panel_points = 12;

using PanelRule = std::vector<QuadratureNode>;

/// The states up to a kinetic energy, integrated over momentum.
FermiGas filled_states(double mass, double kinetic, const PanelRule& rule) {
  const double top = std::sqrt(kinetic * (kinetic + 2 * mass));
  FermiGas gas{.density = top * top * top / 3};
  for (const QuadratureNode& node : rule) {
    const double square = top * top * node.position * node.position;
    const double inverse_energy = 1 / std::sqrt(square + mass * mass);
    const double states = top * node.weight * square * inverse_energy;
    gas.pressure += states * square / 3;
    gas.scalar_density += states * mass;
    gas.scalar_mass_slope += states * square * inverse_energy * inverse_energy;
  }
  return gas;
}

/// The variable is the root of the kinetic energy, in which the momentum is smooth at rest.
struct SurfaceNodes {
  std::array<double, (panel_edges.size() - 1) * panel_points> roots;
  std::array<double, (panel_edges.size() - 1) * panel_points> weights;
  Index count = 0;
};

NUBOLTZ_VECTORISED FermiGas with_surface(const FermiGas& filled, double mass, double degeneracy,
                                         const SurfaceNodes& nodes) {
  double density = filled.density;
  double pressure = filled.pressure;
  double entropy = 0;
  double scalar = filled.scalar_density;
  double density_slope = 0;
  double scalar_slope = 0;
  double mass_slope = filled.scalar_mass_slope;
#pragma omp simd reduction(+ : density, pressure, entropy, scalar, density_slope, scalar_slope, mass_slope)
  for (Index node = 0; node < nodes.count; ++node) {
    const double kinetic = nodes.roots[node] * nodes.roots[node];
    const double energy = kinetic + mass;
    const double square = kinetic * (energy + mass);
    const auto [taken, empty] = exponential(degeneracy - kinetic);
    const double inverse = 1 / ((taken + empty) * energy);
    const double holes = empty * energy * inverse;
    const double slowness = mass * (taken + empty) * inverse;  // m/E
    const double states = 2 * nodes.weights[node] * kinetic * std::sqrt(energy + mass) *
                          (taken * energy * inverse);  // p f dE
    density += states * energy;
    pressure += states * square / 3;
    entropy += states * square / 3 * holes * (kinetic - degeneracy);  // dP/dT
    scalar += states * mass;
    density_slope += states * energy * holes;
    scalar_slope += states * mass * holes;
    mass_slope += states * (1 - slowness * (slowness + mass * holes));
  }
  return {density, pressure, entropy, scalar, density_slope, scalar_slope, mass_slope};
}

}  // namespace

FermiGas fermi_gas(double mass, double degeneracy) {
  if (degeneracy < -600) {
    return {};
  }
  thread_local const PanelRule rule = GaussRule(panel_points).on(0, 1);
  thread_local const PanelRule filled_rule = GaussRule(2 * panel_points).on(0, 1);
  const double surface = larger(degeneracy, 0);
  const double filled = larger(surface + panel_edges.front(), 0);

  SurfaceNodes nodes;
  double lower = std::sqrt(filled);
  for (const double edge : panel_edges) {
    const double upper = std::sqrt(larger(surface + edge, 0));
    if (upper > lower) {
      for (const QuadratureNode& node : rule) {
        nodes.roots[nodes.count] = lower + (upper - lower) * node.position;
        nodes.weights[nodes.count++] = (upper - lower) * node.weight;
      }
    }
    lower = upper;
  }
  return with_surface(filled > 0 ? filled_states(mass, filled, filled_rule) : FermiGas{}, mass,
                      degeneracy, nodes);
}

}  // namespace nuboltz
