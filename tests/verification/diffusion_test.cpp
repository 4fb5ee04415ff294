#include <helpers/analytic_state.hpp>
#include <helpers/checks.hpp>
#include <helpers/profiles.hpp>
#include <helpers/verification.hpp>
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

/// The largest error of J against the heat equation, for a pulse that was exp(-r^2) at t = 0.
double pulse_error(const FinishedRun& run, const AnalyticState& grid) {
  const double spread = 1 + 4 * run.summary({"time"}) / (3 * run["/opacity/scattering"][0]);
  return largest_difference(run.has_two_moments()
                                ? of_species(run["/radiation/spectral_moments"], 0, 4)
                                : grid.over_bins(run["/radiation/f"]),
                            grid.means(AnalyticState::Scalar([=](const Vector3& place) {
                              return std::pow(spread, -1.5) * std::exp(-dot(place, place) / spread);
                            })));
}

class Diffusion : public testing::TestWithParam<Transport> {};

TEST_P(Diffusion, PulseFollowsTheHeatEquation) {
  const std::string small = "-mesh_cells 100 -diffusion_opacity 200 -ts_max_time 60";
  const PaperRun run("gaussian_diffusion", small, GetParam().options, GetParam().variant);
  const AnalyticState grid{Coordinates::spherical, {run["/mesh/x1_faces"]}, 20, 1};
  expect_below(GetParam().label + "Gaussian diffusion, 1D spherical: J", pulse_error(run, grid),
               by_size(1.2e-3, 3e-4));
  if (run.has_two_moments()) {
    return;
  }
  const PaperRun naive("gaussian_diffusion", small, "-rotation_coefficients naive", "_naive");
  expect_above("Gaussian diffusion, naive rotation coefficients: J", pulse_error(naive, grid),
               0.15);
}

TEST_P(Diffusion, PulseFollowsItInThreeDimensions) {
  const PaperRun run("gaussian_diffusion_3d", "-theta_bins 4 -phi_bins 4", GetParam().options,
                     GetParam().variant);
  const Faces faces = run["/mesh/x1_faces"];
  expect_below(
      GetParam().label + "Gaussian diffusion, 3D Cartesian: J",
      pulse_error(run,
                  {Coordinates::cartesian, {faces, faces, faces}, by_size(4, 20), by_size(4, 40)}),
      0.02);
}

TEST_P(Diffusion, PulseDriftsWithItsMedium) {
  const GreyMoments pulse(
      PaperRun("moving_diffusion", "-theta_bins 8", GetParam().options, GetParam().variant));
  const double spread = 1 + 9 * 4 * 4 * std::pow(0.75, 1.5) / 3000;  // 1 + 4 D t/d^2
  double worst = 0;
  for (Index cell = 0; cell < cell_count(pulse.faces); ++cell) {
    const double exact =
        std::exp(-9 * std::pow(midpoint(pulse.faces, cell) - 2, 2) / spread) / std::sqrt(spread);
    worst = worse(worst, pulse.mean[cell] - exact);
  }
  expect_below(GetParam().label + "Diffusion in a moving medium: J", worst, 0.0028);
}

TEST_P(Diffusion, CoefficientHoldsAtAThousandMeanFreePathsPerCell) {
  const std::string slab = "-coordinates cartesian -mesh_lower -4 -mesh_cells 128 ";
  for (const auto& [mesh, dimension] :
       {std::pair{slab, 1}, std::pair{std::string("-mesh_cells 64 "), 3}}) {
    const double ratio =
        3 * 16000 *
        measured_coefficient(mesh + GetParam().options + "-diffusion_opacity 16000 -theta_bins 8",
                             dimension, 500);
    expect_below(text(GetParam().label, "Diffusion coefficient, 1000 mean free paths per cell, ",
                      dimension == 1 ? "slab" : "sphere"),
                 ratio - 1, dimension == 1 ? 1e-4 : 0.005);
  }
}

TEST_P(Diffusion, IsSlowedByTheCubeOfTheLorentzFactor) {
  const double coefficient = measured_coefficient(
      "-coordinates cartesian -mesh_lower -3 -mesh_upper 5 -mesh_cells 800 -theta_bins 8 "
      "-diffusion_width 0.5 -diffusion_opacity 300 -diffusion_velocity 0.5" +
          GetParam().options,
      1, 4);
  const double ratio = coefficient * 3 * 300 / std::pow(1 - 0.25, 1.5);
  expect_below(GetParam().label + "Diffusion coefficient in a moving medium", ratio - 1, 0.0014);
}

INSTANTIATE_TEST_SUITE_P(Both, Diffusion, testing::ValuesIn(both_transports()));

}  // namespace
}  // namespace nuboltz::test
