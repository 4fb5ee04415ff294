#include <helpers/checks.hpp>
#include <helpers/random.hpp>
#include <nuboltz/spacetime/rotation.hpp>

namespace nuboltz::test {
namespace {

/// The scalar product of two of the tetrad's vectors, by the line element.
double product(const Frame& frame, const Matrix4& vectors, Index first, Index second) {
  const auto spatial = [&](Index axis, Index b) {
    return std::pow(frame.conformal_factor, 2) * vectors[axis + 1][b] +
           frame.shift[axis] * vectors[0][b];
  };
  double sum = -frame.lapse * frame.lapse * vectors[0][first] * vectors[0][second];
  for (Index axis = 0; axis < 3; ++axis) {
    sum += spatial(axis, first) * spatial(axis, second);
  }
  return sum;
}

TEST(Tetrad, IsOrthonormalAndItsFormsInvertIt) {
  Random random(6);
  for (int trial = 0; trial < 20; ++trial) {
    const Frame frame = random.frame(3);
    const Tetrad tetrad(frame);
    for (Index pair = 0; pair < 16; ++pair) {
      const Index a = pair / 4;
      const Index b = pair % 4;
      double duality = 0;
      for (Index mu = 0; mu < 4; ++mu) {
        duality += tetrad.forms[a][mu] * tetrad.vectors[mu][b];
      }
      EXPECT_NEAR(duality, a == b ? 1 : 0, 1e-14);
      EXPECT_NEAR(product(frame, tetrad.vectors, a, b), a == b ? minkowski[a] : 0, 1e-14);
    }
  }
}

TEST(Rotation, StaticObserverAcceleratesUpTheLapse) {
  const Frame frame{0.8, 1.2};
  constexpr double slope = 0.05;
  Tensor3 gradients{};
  gradients[2][0][0] = slope;
  const Tensor3 rotation = rotation_coefficients(Tetrad(frame), gradients, {});
  const double gravity = slope / (frame.lapse * std::pow(frame.conformal_factor, 2));
  EXPECT_NEAR(rotation[2][0][0], gravity, 1e-15);
  EXPECT_NEAR(rotation[0][2][0] + rotation[0][0][2], gravity, 1e-15);
}

}  // namespace
}  // namespace nuboltz::test
