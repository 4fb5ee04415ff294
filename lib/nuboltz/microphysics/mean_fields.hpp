#pragma once

#include <nuboltz/microphysics/matter.hpp>
#include <nuboltz/microphysics/weak_physics.hpp>

namespace nuboltz {

/// U_n - U_p [MeV]: what a neutron's energy exceeds a proton's by, beyond their masses and momenta.
///
/// It is the part of mu_hat that two Fermi gases of the free nucleons do not explain, so it follows
/// any EOS, and equilibrium stays stationary. Their effective mass is close to that of SFHo.
double mean_field_difference(const MatterState& matter, SpecialRules& rules);

}  // namespace nuboltz
