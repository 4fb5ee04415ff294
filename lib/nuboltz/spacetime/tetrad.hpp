#pragma once

#include <nuboltz/spacetime/frame.hpp>

namespace nuboltz {

using Matrix4 = std::array<Vector4, 4>;

/// The fluid frame's basis vectors b in the Eulerian observer's orthonormal frame A, as [A][b].
/// The spatial part is triangular (Offermans et al., appendix A).
Matrix4 fluid_boost(const Vector3& velocity);

/// The same with the axes of the frame's direction bins; see Frame::position.
Matrix4 boost_to_bins(const Frame& frame);

/// The metric g_mu,nu, with indices as in Tetrad.
Matrix4 metric_of(const Frame& frame);

/// The tetrad of the fluid's frame: the Eulerian one, boosted by B = boost_to_bins(),
///   L^0_b = B^0_b/lapse,  U_ij L^j_b = B^i_b - shift_i L^0_b
/// (Offermans et al., eqs. 123, 124 and 208). Unlike the paper's, the coordinate indices mu stand
/// for (t, l_1, l_2, l_3), with flat lengths l_i, so that nothing here is singular at the origin or
/// on the axis.
struct Tetrad {
  explicit Tetrad(const Frame& frame);

  Matrix4 vectors{};  ///< The basis vectors L^mu_b, as [mu][b].
  Matrix4 forms{};    ///< Their inverse L^a_mu, as [a][mu].
  double density;     ///< sqrt(-g) over its flat value: lapse times conformal_factor^6.

  /// A particle of unit fluid-frame energy and direction n has energy k_b n^b at infinity.
  [[nodiscard]] Vector4 killing_energy() const {
    return {forms[0][0], -forms[1][0], -forms[2][0], -forms[3][0]};
  }

  /// Such a particle's energy at infinity, then its covariant momentum along each axis, as
  /// [component][b].
  [[nodiscard]] Matrix4 momenta() const;
};

/// component_b n^b for n = (1, direction).
inline double contract(const Vector4& components, const Vector3& direction) {
  return components[0] + components[1] * direction[0] + components[2] * direction[1] +
         components[3] * direction[2];
}

/// The diagonal of the Minkowski metric.
inline constexpr Vector4 minkowski{-1, 1, 1, 1};

}  // namespace nuboltz
