#pragma once

#include <nuboltz/microphysics/matter.hpp>
#include <nuboltz/microphysics/weak_physics.hpp>

// Factors from 0 to 1 by which correlations between the targets reduce elastic scattering.

namespace nuboltz {

/// S_A of the free nucleons (Horowitz, Caballero, Lin, O'Connor & Schwenk 2017).
double axial_response(const MatterState& matter, SpecialRules& rules);

/// The mean over angles of the heavy nuclei's structure factor (Horowitz 1997). There must be some.
double ion_structure_factor(const MatterState& matter, double energy, SpecialRules& rules);

}  // namespace nuboltz
