#pragma once

#include <nuboltz/microphysics/matter.hpp>

namespace nuboltz {

/// The same baryons and charge without deuterons, tritons and helions: nucleons, alpha particles
/// and the mean heavy nucleus in statistical equilibrium, as classical gases, with the mu_hat of
/// that.
///
/// In neutron-rich matter the clusters bind most protons. That raises mu_hat, and with it the
/// anti_nu_e in equilibrium, and removes the targets that would hold them back. A Ye that a code
/// without clusters has evolved is in balance with neither.
MatterState without_light_clusters(MatterState matter);

}  // namespace nuboltz
