#pragma once

#include <nuboltz/eos/eos.hpp>
#include <nuboltz/eos/fuel.hpp>
#include <nuboltz/fluid/gravity.hpp>
#include <nuboltz/fluid/gravity_units.hpp>

namespace nuboltz {

/// Integrals over a cell's proper volume in gravity_units, or their rates or fluxes.
struct Conserved {
  double mass = 0;       ///< The baryon number times the atomic mass unit.
  double electrons = 0;  ///< The mass times Ye.
  double momentum = 0;   ///< The covariant radial momentum.
  double energy = 0;     ///< The Eulerian observer's energy, without the rest mass.

  void add(double factor, const Conserved& other) {
    mass += factor * other.mass;
    electrons += factor * other.electrons;
    momentum += factor * other.momentum;
    energy += factor * other.energy;
  }
};

/// The matter of a cell, in the units of an Eos.
struct FluidCell {
  double density = 0;
  double electron_fraction = 0;
  double velocity = 0;  ///< The radial velocity, seen by the Eulerian observer [c].

  /// If it is_unreachable, the cell has less energy than the coldest matter, whose state this is.
  Thermodynamics thermodynamics{};

  /// The square of the turbulent velocity [c^2]. The fluid's steps leave it as it is; see stir().
  double turbulence = 0;

  /// Likewise; see burn(). It needs an EnvelopeEos.
  Fuel fuel{};

  /// That of the matter and the turbulence [erg/cm^3].
  [[nodiscard]] double whole_pressure() const {
    return thermodynamics.pressure + density * turbulence * gravity_units::specific_energy;
  }
  [[nodiscard]] EosPoint point() const {
    return {density, thermodynamics.temperature, electron_fraction};
  }
  [[nodiscard]] StressEnergy stress_energy() const {
    return fluid_stress_energy(density, thermodynamics.energy, thermodynamics.pressure, velocity);
  }
};

/// Amounts that the fluid holds, or has lost.
struct FluidTotals {
  double baryons = 0;
  double electrons = 0;  ///< Electrons less positrons.
  double energy = 0;     ///< The ADM mass times c^2, so with the rest mass [erg].
};

/// What the fluid has lost or counted since the start.
struct FluidBooks {
  FluidTotals outflow;          ///< What has left through the ends of the mesh.
  double regrid_energy = 0;     ///< What the matter gave up to keep the ADM mass in regrids [erg].
  double projected_energy = 0;  ///< Likewise in implicit steps.
  double stirred_energy = 0;    ///< What turbulence has added to the ADM mass [erg].
  double burnt_energy = 0;  ///< What burning has added to it, from the fuel's latent energy [erg].
  double ejected_energy = 0;  ///< The unbound_energy() of what has left the mesh [erg].
  FluidTotals atmosphere;     ///< What topping up has added.
  Index topped_cells = 0;     ///< One for each cell and step.
  Index cold_cells = 0;       ///< One for each cell that ended a step at the lowest temperature.
  Index regrids = 0;
};

/// All that a fluid's future depends on, but for its mesh and EOS.
struct FluidState {
  std::vector<Conserved> conserved;
  std::vector<FluidCell> cells;
  RadialMetric metric;
  std::vector<GravitySource> radiation;  ///< Its gravity in the last solve for the metric.
  FluidBooks books;
};

}  // namespace nuboltz
