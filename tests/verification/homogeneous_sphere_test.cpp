#include <helpers/checks.hpp>
#include <helpers/profiles.hpp>
#include <helpers/verification.hpp>
#include <nuboltz/support/faces.hpp>

namespace nuboltz::test {
namespace {

/// The mean of f cos^power(theta) over directions, for f = 1 - exp(-kappa s) and a radius of 1.
double exact_moment(double opacity, double radius, int power) {
  const auto weighted_f = [&](double cosine) {
    const double half_chord = std::sqrt(std::max(0.0, 1 - radius * radius * (1 - cosine * cosine)));
    const double path = radius < 1 ? radius * cosine + half_chord : 2 * half_chord;
    return -std::expm1(-opacity * path) * std::pow(cosine, power) / 2;
  };
  return integral(weighted_f, radius < 1 ? -1 : std::sqrt(1 - 1 / (radius * radius)), 1, 2000);
}

class HomogeneousSphere : public testing::TestWithParam<double> {};

TEST_P(HomogeneousSphere, HasTheExactMoments) {
  const double opacity = GetParam();
  const GreyMoments result(
      PaperRun("homogeneous_sphere", "", text("-sphere_opacity ", opacity), text("_", opacity)));
  double error = 0;
  double norm = 0;
  double worst_flux = 0;
  for (Index cell = 0; cell < cell_count(result.faces); ++cell) {
    const double radius = midpoint(result.faces, cell);
    const double exact = exact_moment(opacity, radius, 0);
    error += std::abs(result.mean[cell] - exact);
    norm += exact;
    if (radius > 1.2) {
      worst_flux = worse(worst_flux, result.flux[cell] / exact_moment(opacity, radius, 1) - 1);
    }
  }
  const std::string name = text("Homogeneous sphere, kappa = ", opacity);
  expect_below(name + ": J in the L1 norm", error / norm, 0.0042);
  expect_below(name + ": H beyond 1.2 R", worst_flux, 0.0026);
}

INSTANTIATE_TEST_SUITE_P(Opacity, HomogeneousSphere, testing::Values(1, 10, 1e6));

TEST(TranslucentSphere, CentreIsAsAccurateAsTheRest) {
  const auto error_with = [](Index cells) {
    const GreyMoments result(
        FinishedRun(text(shipped_options("homogeneous_sphere"),
                         "-sphere_opacity 1 -ts_max_time 6 -mesh_cells ", cells)));
    return std::abs(result.mean[0] / exact_moment(1, midpoint(result.faces, 0), 0) - 1);
  };
  EXPECT_LT(error_with(125), 0.002);
  EXPECT_LT(error_with(250), 0.002);
}

}  // namespace
}  // namespace nuboltz::test
