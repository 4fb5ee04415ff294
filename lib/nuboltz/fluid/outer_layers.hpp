#pragma once

#include <nuboltz/fluid/fluid.hpp>

// What happens to a star's outer layers between the steps of its fluid. Only an EnvelopeEos
// can have fuel.

namespace nuboltz {

/// The fuel that a progenitor usually has at this state; see share/doc/collapse.md.
Fuel estimated_fuel(const EosPoint& point);

/// The fuel without what is too hot to last. Within its range of burning, the share of a stage that
/// may be left falls linearly to 0.
Fuel surviving_fuel(const Fuel& fuel, double temperature);

/// Burns until the fuel can last at the temperature that its own heat gives. Returns that heat
/// [erg/g], and changes only the cell's fuel.
double burn_cell(const Eos& whole, FluidCell& cell);

/// EnvelopeEos::spent_energy() [c^2], or 0 for any other EOS.
double spent_energy_of(const Eos& eos, const FluidCell& cell);

/// Moves the fuel with the matter, given the enclosed_masses() before a step, and burns what is too
/// hot. FluidBooks has the energy that this frees. Throws as Fluid::deposit() does.
void burn(Fluid& fluid, std::span<const double> earlier_masses);

/// Adds matter of their own kind to the cells below this density [g/cm^3], and books it.
void top_up(Fluid& fluid, double density);

/// The energy that a cell would keep at infinity [erg], or 0 unless that is positive and it moves
/// outwards (Mueller, Janka & Marek 2012). It counts from EnvelopeEos::spent_energy().
double unbound_energy(const Fluid& fluid, Index cell);

/// The same for matter of this conserved mass and energy, wherever it moves.
double unbound_energy(const Eos& eos, const FluidCell& cell, double mass, double energy,
                      double lapse);

/// Books the unbound energy of the matter that has left since the outflow was this.
void book_ejecta(Fluid& fluid, const FluidTotals& earlier_outflow);

}  // namespace nuboltz
