#include <cmath>
#include <nuboltz/spacetime/coordinate_basis.hpp>

namespace nuboltz {

bool set_spatial_metric(const Matrix3& metric, Frame& frame) {
  Matrix3 factor{};
  for (Index row = 0; row < 3; ++row) {
    for (Index column = row; column < 3; ++column) {
      double rest = metric[row][column];
      for (Index above = 0; above < row; ++above) {
        rest -= factor[above][row] * factor[above][column];
      }
      // A pivot that is lost in the round-off of its entry has no sign.
      if (column == row && !(rest > 1e-14 * std::abs(metric[row][row]))) {
        return false;
      }
      factor[row][column] = column == row ? std::sqrt(rest) : rest / factor[row][row];
    }
  }
  const bool is_even = factor[0][0] == factor[1][1] && factor[1][1] == factor[2][2];
  const double mean =
      is_even ? factor[0][0] : std::cbrt(factor[0][0] * factor[1][1] * factor[2][2]);
  frame.conformal_factor = std::sqrt(mean);
  frame.distortion = {{factor[0][0] / mean, factor[1][1] / factor[2][2]},
                      {factor[0][1] / mean, factor[0][2] / mean, factor[1][2] / mean}};
  return true;
}

Matrix3 spatial_metric_of(const Frame& frame) {
  const Matrix3 columns = transposed(frame.distortion.matrix());
  Matrix3 metric{};
  for (Index entry = 0; entry < 9; ++entry) {
    metric[entry / 3][entry % 3] =
        std::pow(frame.conformal_factor, 4) * dot(columns[entry / 3], columns[entry % 3]);
  }
  return metric;
}

Vector3 in_triad(const Frame& frame, const Vector3& vector) {
  Vector3 components = times(frame.distortion.matrix(), vector);
  for (double& component : components) {
    component *= frame.conformal_factor * frame.conformal_factor;
  }
  return components;
}

Vector3 in_coordinate_basis(const Frame& frame, const Vector3& components) {
  Vector3 vector = times(frame.distortion.inverse(), components);
  for (double& component : vector) {
    component /= frame.conformal_factor * frame.conformal_factor;
  }
  return vector;
}

}  // namespace nuboltz
