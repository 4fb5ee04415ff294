#pragma once

#include <nuboltz/fluid/fluid_state.hpp>

namespace nuboltz {

Conserved conserved_of(const FluidCell& cell, double flat_volume, double conformal_factor);

/// Energy, with the rest mass, plus pressure, times the proper volume [km^3], in erg.
double inertia_of(const FluidCell& cell, double volume);

/// The inverse of conserved_of(), to round-off; `ranges` are the EOS's. Too little energy gives the
/// coldest state, marked as unreachable. Any other state outside the EOS throws Error.
FluidCell recovered_cell(const Eos& eos, const EosRanges& ranges, const Conserved& conserved,
                         double flat_volume, double conformal_factor, const FluidCell& guess);

/// Throws Error if the state that the EOS found for this energy [erg/g] falls short of it.
void require_not_too_hot(const Thermodynamics& state, double energy);

}  // namespace nuboltz
