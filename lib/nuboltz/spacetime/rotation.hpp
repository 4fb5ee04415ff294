#pragma once

#include <nuboltz/spacetime/tetrad.hpp>

namespace nuboltz {

using Tensor3 = std::array<Matrix4, 4>;

/// The Ricci rotation coefficients Gamma^a_bc of the fluid frame, as [a][b][c], defined by
/// dp^a/dlambda = -Gamma^a_bc p^b p^c.
///
/// `gradients[mu]` is the derivative of Tetrad::forms by time or flat length. `curvature[i][j]` is
/// the derivative along axis i of the logarithm of the flat scale factor of axis j.
///
/// They are built from the curl of the forms (Cartan's first structure equation), so they are
/// antisymmetric in the first two lowered indices whatever the error of the gradients.
Tensor3 rotation_coefficients(const Tetrad& tetrad, const Tensor3& gradients,
                              const std::array<Vector3, 3>& curvature);

}  // namespace nuboltz
