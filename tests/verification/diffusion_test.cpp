#include <helpers/checks.hpp>
#include <helpers/profiles.hpp>
#include <nuboltz/support/faces.hpp>

namespace nuboltz::test {
namespace {

/// The mean of x^power over the pulse, in a slab (dimension 1) or a sphere (3).
double mean_power(const GreyMoments& pulse, int dimension, int power) {
  double sum = 0;
  double total = 0;
  for (Index cell = 0; cell < cell_count(pulse.faces); ++cell) {
    const auto across = [&](int exponent) {
      return (std::pow(pulse.faces[cell + 1], exponent) - std::pow(pulse.faces[cell], exponent)) /
             exponent;
    };
    sum += pulse.mean[cell] * across(dimension + power);
    total += pulse.mean[cell] * across(dimension);
  }
  return sum / total;
}

/// D from the growth of the variance, 2 D t per dimension.
double measured_coefficient(const std::string& options, int dimension, double time) {
  const auto variance = [&](double end) {
    const GreyMoments pulse(
        FinishedRun(text(shipped_options("gaussian_diffusion"), options, " -ts_max_time ", end)));
    return mean_power(pulse, dimension, 2) -
           (dimension == 1 ? std::pow(mean_power(pulse, 1, 1), 2) : 0);
  };
  return (variance(time) - variance(0)) / (2 * dimension * time);
}

TEST(Diffusion, PulseFollowsTheHeatEquation) {
  constexpr double time = 60;
  constexpr double start = 0.75 * 200;  // d^2/(4 D)
  const GreyMoments pulse(
      FinishedRun(text(shipped_options("gaussian_diffusion"),
                       "-mesh_cells 100 -diffusion_opacity 200 -ts_max_time ", time)));
  double worst = 0;
  for (Index cell = 0; cell < 100; ++cell) {
    const double share = start / (start + time);
    const double exact =
        std::pow(share, 1.5) * std::exp(-share * std::pow(midpoint(pulse.faces, cell), 2));
    worst = worse(worst, pulse.mean[cell] - exact);
  }
  std::cout << "largest error of J " << worst << "\n";
  EXPECT_LT(worst, 2e-3);
}

TEST(Diffusion, CoefficientHoldsAtAThousandMeanFreePathsPerCell) {
  const std::string slab = "-coordinates cartesian -mesh_lower -4 -mesh_cells 128 ";
  for (const auto& [mesh, dimension] :
       {std::pair{slab, 1}, std::pair{std::string("-mesh_cells 64 "), 3}}) {
    const double ratio =
        3 * 16000 *
        measured_coefficient(mesh + "-diffusion_opacity 16000 -theta_bins 8", dimension, 500);
    std::cout << "D over the exact one in " << dimension << "D: " << ratio << "\n";
    EXPECT_NEAR(ratio, 1, 0.03);
  }
}

TEST(Diffusion, IsSlowedByTheCubeOfTheLorentzFactor) {
  const double coefficient = measured_coefficient(
      "-coordinates cartesian -mesh_lower -3 -mesh_upper 5 -mesh_cells 800 -theta_bins 8 "
      "-diffusion_width 0.5 -diffusion_opacity 300 -diffusion_velocity 0.5",
      1, 4);
  const double ratio = coefficient * 3 * 300 / std::pow(1 - 0.25, 1.5);
  std::cout << "D over the exact one " << ratio << "\n";
  EXPECT_NEAR(ratio, 1, 0.03);
}

}  // namespace
}  // namespace nuboltz::test
