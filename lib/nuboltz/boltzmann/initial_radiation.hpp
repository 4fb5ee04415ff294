#pragma once

#include <nuboltz/boltzmann/equation.hpp>

namespace nuboltz {

/// Sets f to equilibrium where a group is opaque, and leaves it elsewhere. Opaque means at least
/// one optical depth from every open end of the cell's line along axis 1, or across the line if it
/// has none. Collective.
void fill_opaque_with_equilibrium(const Equation& equation, double* f);

}  // namespace nuboltz
