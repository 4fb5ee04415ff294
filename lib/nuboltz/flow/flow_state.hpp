#pragma once

#include <nuboltz/fluid/fluid_state.hpp>
#include <nuboltz/xcfc/xcfc.hpp>

namespace nuboltz {

/// Integrals over a cell's proper volume in gravity_units, or their rates or fluxes.
struct FlowConserved {
  double mass = 0;       ///< The baryon number times the atomic mass unit.
  double electrons = 0;  ///< The mass times Ye.

  /// Covariant, for the mesh's coordinates: along an angle it is an angular momentum.
  Vector3 momentum{};
  double energy = 0;  ///< The Eulerian observer's energy, without the rest mass.

  /// The mass of each stage and all lighter ones. These sums keep pure fuel pure.
  Fuel fuel{};

  void add(double factor, const FlowConserved& other) {
    mass += factor * other.mass;
    electrons += factor * other.electrons;
    energy += factor * other.energy;
    for (std::size_t entry = 0; entry < 3; ++entry) {
      momentum[entry] += factor * other.momentum[entry];
      fuel[entry] += factor * other.fuel[entry];
    }
  }
};

/// The matter of a cell. FluidCell::velocity is its speed.
struct FlowCell : FluidCell {
  Vector3 motion{};  ///< The velocity, seen by the Eulerian observer [c].
};

/// Amounts on the mesh, or what has left it, in gravity_units.
struct FlowTotals {
  double mass = 0;
  double electrons = 0;
  double energy = 0;            ///< At infinity, with the rest mass.
  double angular_momentum = 0;  ///< About z.

  void add(double factor, const FlowTotals& other) {
    mass += factor * other.mass;
    electrons += factor * other.electrons;
    energy += factor * other.energy;
    angular_momentum += factor * other.angular_momentum;
  }

  [[nodiscard]] FluidTotals in_cgs() const {
    return {mass * gravity_units::baryons, electrons * gravity_units::baryons,
            energy * gravity_units::energy};
  }
};

/// What a rank's cells have lost or counted since the start, in gravity_units; see FluidBooks.
struct FlowBooks {
  FlowTotals outflow;
  FlowTotals atmosphere;
  double burnt_energy = 0;
  double ejected_energy = 0;
  double topped_cells = 0;
  double cold_cells = 0;
};

/// All that the future of a rank's cells depends on, but for the mesh and the EOS.
struct FlowState {
  std::vector<FlowConserved> conserved;
  std::vector<FlowCell> cells;
  MetricField metric;
  FlowBooks books;
  Vector3 removed_momentum{};  ///< Of all ranks, by remove_self_force().

  /// The first cells, which inflow walls hold; empty without such walls.
  std::vector<FlowCell> held;

  /// Whether there was only atmosphere at the vacuum walls at first. They then let nothing in.
  bool is_isolated = false;
};

}  // namespace nuboltz
