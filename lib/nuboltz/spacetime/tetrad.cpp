#include <cmath>
#include <nuboltz/spacetime/tetrad.hpp>

namespace nuboltz {
namespace {

/// rows[any][j] = rows[any][i] factor_ij
void multiply_spatial_columns(const Matrix3& factor, Matrix4& rows) {
  const Matrix3 columns = transposed(factor);
  for (Vector4& row : rows) {
    const auto [first, second, third] = times(columns, {row[1], row[2], row[3]});
    row = {row[0], first, second, third};
  }
}

/// rows[i][any] = factor_ij rows[j][any]
void multiply_spatial_rows(const Matrix3& factor, Matrix4& rows) {
  for (Index column = 0; column < 4; ++column) {
    const Vector3 product = times(factor, {rows[1][column], rows[2][column], rows[3][column]});
    for (Index row = 0; row < 3; ++row) {
      rows[row + 1][column] = product[row];
    }
  }
}

}  // namespace

Matrix4 fluid_boost(const Vector3& velocity) {
  const auto [v1, v2, v3] = velocity;
  // Lorentz factors of the first one, two and three components.
  const double w1 = 1 / std::sqrt(1 - v1 * v1);
  const double w2 = 1 / std::sqrt(1 - v1 * v1 - v2 * v2);
  const double w3 = 1 / std::sqrt(1 - v1 * v1 - v2 * v2 - v3 * v3);
  return {{{w3, w1 * v1, w1 * w2 * v2, w2 * w3 * v3},
           {w3 * v1, w1, w1 * w2 * v1 * v2, w2 * w3 * v1 * v3},
           {w3 * v2, 0, w2 / w1, w2 * w3 * v2 * v3},
           {w3 * v3, 0, 0, w3 / w2}}};
}

Matrix4 boost_to_bins(const Frame& frame) {
  Matrix4 boost = fluid_boost(frame.velocity);
  if (frame.position != Vector3{}) {
    multiply_spatial_columns(radial_axes(frame.position), boost);
  }
  return boost;
}

Matrix4 metric_of(const Frame& frame) {
  const double stretch = frame.conformal_factor * frame.conformal_factor;
  Matrix4 metric{{{dot(frame.shift, frame.shift) - frame.lapse * frame.lapse}}};
  for (Index axis = 1; axis < 4; ++axis) {
    metric[0][axis] = metric[axis][0] = stretch * frame.shift[axis - 1];
    metric[axis][axis] = stretch * stretch;
  }
  if (frame.distortion != Distortion{}) {
    multiply_spatial_columns(frame.distortion.matrix(), metric);
    multiply_spatial_rows(transposed(frame.distortion.matrix()), metric);
  }
  return metric;
}

Matrix4 Tetrad::momenta() const {
  Matrix4 result{killing_energy()};
  for (Index axis = 1; axis < 4; ++axis) {
    result[axis] = {-forms[0][axis], forms[1][axis], forms[2][axis], forms[3][axis]};
  }
  return result;
}

Tetrad::Tetrad(const Frame& frame) {
  const Matrix4 boost = boost_to_bins(frame);
  const double stretch = frame.conformal_factor * frame.conformal_factor;
  density = frame.lapse * stretch * stretch * stretch;
  for (Index b = 0; b < 4; ++b) {
    vectors[0][b] = boost[0][b] / frame.lapse;
    forms[b][0] = -minkowski[b] * boost[0][b] * frame.lapse;
    for (Index axis = 1; axis < 4; ++axis) {
      const double shift = frame.shift[axis - 1];
      vectors[axis][b] = (boost[axis][b] - shift * vectors[0][b]) / stretch;
      forms[b][axis] = minkowski[b] * boost[axis][b] * stretch;
      forms[b][0] += minkowski[b] * boost[axis][b] * shift;
    }
  }
  if (frame.distortion != Distortion{}) {
    multiply_spatial_rows(frame.distortion.inverse(), vectors);
    multiply_spatial_columns(frame.distortion.matrix(), forms);
  }
}

}  // namespace nuboltz
