#pragma once

#include <nuboltz/spacetime/tetrad.hpp>

namespace nuboltz {

using Tensor3 = std::array<Matrix4, 4>;

/// The Ricci rotation coefficients Gamma^a_bc of the fluid frame, as [a][b][c], defined by
/// dp^a/dlambda = -Gamma^a_bc p^b p^c (Offermans et al., eq. 5).
///
/// `gradients[mu]` is the derivative of Tetrad::forms by time or flat length. `curvature[i][j]` is
/// the derivative along axis i of the logarithm of the flat scale factor of axis j.
///
/// The coefficients come from the curl of the forms (Cartan's first structure equation),
///   Gamma_abc = (C_abc + C_bca - C_cab)/2,  C_abc = (d_mu L_a,nu - d_nu L_a,mu) L^mu_b L^nu_c,
/// so they are antisymmetric in a and b whatever the error of the gradients. The paper's eq. 98 has
/// the same property, but differentiates the vectors L^mu_b (eq. 99), not the forms.
Tensor3 rotation_coefficients(const Tetrad& tetrad, const Tensor3& gradients,
                              const std::array<Vector3, 3>& curvature);

}  // namespace nuboltz
