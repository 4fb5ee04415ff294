#pragma once

#include <nuboltz/spacetime/frame.hpp>

// Between a Frame and the components that relativity codes have, in the mesh's flat orthonormal
// basis.

namespace nuboltz {

/// Sets the conformal factor and the distortion from gamma_ij, of which it reads the upper
/// triangle. Returns false, and leaves the frame, unless that is positive definite.
[[nodiscard]] bool set_spatial_metric(const Matrix3& metric, Frame& frame);
Matrix3 spatial_metric_of(const Frame& frame);

/// U_ij v^j, and the reverse.
Vector3 in_triad(const Frame& frame, const Vector3& vector);
Vector3 in_coordinate_basis(const Frame& frame, const Vector3& components);

}  // namespace nuboltz
