#include <helpers/checks.hpp>
#include <helpers/verification.hpp>
#include <nuboltz/support/faces.hpp>

namespace nuboltz::test {
namespace {

constexpr double hole_mass = 3.62;

double black_hole_lapse(double radius) {
  return (2 * radius - hole_mass) / (2 * radius + hole_mass);
}

/// The impact parameter of a ray that moves sideways at this isotropic radius.
double sideways_impact(double radius) {
  return radius * std::pow(1 + hole_mass / (2 * radius), 2) / black_hole_lapse(radius);
}

/// Of the mean energy in the cells between two radii. The source's own cell is left out: it holds
/// both the source and what has left it.
double energy_error(const FinishedRun& run, double source_radius, double source_energy,
                    double far_radius) {
  const Faces radii = run["/mesh/x1_faces"];
  const Index source = locate(radii, source_radius);
  const Index end = locate(radii, far_radius);
  const double emitted =
      run["/momentum/energy"][locate(run["/momentum/energy_faces"], source_energy)];
  const double at_infinity = emitted * black_hole_lapse(midpoint(radii, source));
  const std::vector<double> mean_energy = run["/radiation/mean_energy"];
  double worst = 0;
  for (Index cell = std::min(source + 1, end); cell <= std::max(source - 1, end); ++cell) {
    worst =
        worse(worst, mean_energy[cell] * black_hole_lapse(midpoint(radii, cell)) / at_infinity - 1);
  }
  return worst;
}

/// Of the mean angle [radians] from the fourth cell beside the source to a radius.
double angle_error(const FinishedRun& run, double source_radius, double far_radius) {
  const Faces radii = run["/mesh/x1_faces"];
  const Index source = locate(radii, source_radius);
  const Index end = locate(radii, far_radius);
  const std::vector<double> flux = run["/radiation/flux"];
  const std::vector<double> energy = run["/radiation/energy_density"];
  double worst = 0;
  for (Index cell = std::min(source + 4, end); cell <= std::max(source - 4, end); ++cell) {
    const double sine =
        sideways_impact(midpoint(radii, source)) / sideways_impact(midpoint(radii, cell));
    worst = worse(worst, std::acos(std::abs(flux[3 * cell]) / energy[cell] / 2.99792458e10) -
                             std::asin(sine));
    worst = worse(worst, (flux[3 * cell] > 0) == (end > source) ? 0 : NAN);
  }
  return worst;
}

TEST(Schwarzschild, RisingBeamIsRedshifted) {
  expect_below("Schwarzschild redshift: mean energy",
               energy_error(PaperRun("schwarzschild_redshift", "-ts_max_time 100"), 5.9915, 20, 52),
               0.004);
}

TEST(Schwarzschild, FallingBeamIsBlueshifted) {
  // Further in, the lapse changes by more than a tenth from cell to cell.
  expect_below(
      "Schwarzschild blueshift: mean energy",
      energy_error(PaperRun("schwarzschild_blueshift", "-ts_max_time 70"), 23.3284, 10, 5.5),
      0.0047);
}

// One of the 41 bins is 0.077 radians wide.
TEST(Schwarzschild, BeamOutsideThePhotonSphereEscapes) {
  expect_below("Outside the photon sphere: mean angle in radians",
               angle_error(PaperRun("schwarzschild_outside_photon_sphere",
                                    "-ts_max_time 100 -energy_bins 4"),
                           9.5825, 52),
               0.022);
}

TEST(Schwarzschild, BeamInsideThePhotonSphereFalls) {
  expect_below(
      "Inside the photon sphere: mean angle in radians",
      angle_error(PaperRun("schwarzschild_inside_photon_sphere", "-ts_max_time 90 -energy_bins 10"),
                  5.9915, 3.3),
      0.013);
}

}  // namespace
}  // namespace nuboltz::test
