#include <nuboltz/spacetime/rotation.hpp>

namespace nuboltz {
namespace {

/// The exterior derivative of form a, lowered, on each pair of the frame's vectors.
Matrix4 curl_of_form(Index a, const Tetrad& tetrad, const Tensor3& gradients,
                     const std::array<Vector3, 3>& curvature) {
  const auto derivative = [&](Index mu, Index nu) {
    const double bend = mu > 0 && nu > 0 ? curvature[mu - 1][nu - 1] : 0;
    return gradients[mu][a][nu] + bend * tetrad.forms[a][nu];
  };
  const Matrix4& vectors = tetrad.vectors;
  Matrix4 result{};
  for (Index mu = 0; mu < 4; ++mu) {
    for (Index nu = mu + 1; nu < 4; ++nu) {
      const double curl = minkowski[a] * (derivative(mu, nu) - derivative(nu, mu));
      for (Index b = 0; b < 4 && curl != 0; ++b) {
        for (Index c = b + 1; c < 4; ++c) {
          result[b][c] +=
              curl * (vectors[mu][b] * vectors[nu][c] - vectors[nu][b] * vectors[mu][c]);
          result[c][b] = -result[b][c];
        }
      }
    }
  }
  return result;
}

}  // namespace

Tensor3 rotation_coefficients(const Tetrad& tetrad, const Tensor3& gradients,
                              const std::array<Vector3, 3>& curvature) {
  Tensor3 curls{};
  for (Index a = 0; a < 4; ++a) {
    curls[a] = curl_of_form(a, tetrad, gradients, curvature);
  }
  Tensor3 result{};
  for (Index a = 0; a < 4; ++a) {
    for (Index b = 0; b < 4; ++b) {
      for (Index c = 0; c < 4; ++c) {
        result[a][b][c] = minkowski[a] * (curls[a][b][c] + curls[b][c][a] - curls[c][a][b]) / 2;
      }
    }
  }
  return result;
}

}  // namespace nuboltz
