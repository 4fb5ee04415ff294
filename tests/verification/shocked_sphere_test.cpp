#include <helpers/checks.hpp>
#include <helpers/verification.hpp>
#include <nuboltz/support/faces.hpp>
#include <numeric>

namespace nuboltz::test {
namespace {

/// The largest deviation of the chosen cells from the mean over those away from the shock.
double deviation(const std::vector<double>& values, const std::vector<Index>& calm,
                 const std::vector<Index>& chosen) {
  double mean = 0;
  for (const Index cell : calm) {
    mean += values[cell] / static_cast<double>(calm.size());
  }
  double worst = 0;
  for (const Index cell : chosen) {
    worst = worse(worst, values[cell] / mean - 1);
  }
  return chosen.empty() ? NAN : worst;
}

TEST(ShockedSphere, ConservedLuminosityAndMeanEnergyAreConstant) {
  const PaperRun run("shocked_sphere", "-mesh_cells 100 -mesh_first_width 2 -theta_bins 12");
  const Faces radii = run["/mesh/x1_faces"];
  const std::vector<double> lapse = run["/spacetime/lapse"];
  const std::vector<double> conformal_factor = run["/spacetime/conformal_factor"];
  const std::vector<double> velocity = run["/matter/velocity"];
  std::vector<double> luminosity = run["/radiation/energy_density"];
  std::vector<double> energy = run["/radiation/mean_energy"];
  const std::vector<double> flux = run["/radiation/flux"];
  const std::vector<double> pressure = run["/radiation/pressure"];
  std::vector<Index> calm;
  std::vector<Index> shocked;
  const Index shock = locate(radii, 150);
  for (Index cell = locate(radii, 30); cell < cell_count(radii); ++cell) {
    const double speed = velocity[3 * cell];
    const double stream = flux[3 * cell] / 2.99792458e10;
    const double lorentz = 1 / std::sqrt(1 - speed * speed);
    // The paper's forms are the limits of these for a narrow beam.
    energy[cell] *= lapse[cell] * lorentz * (1 + speed * stream / luminosity[cell]);
    luminosity[cell] =
        std::pow(
            lapse[cell] * std::pow(conformal_factor[cell], 2) * midpoint(radii, cell) * lorentz,
            2) *
        ((1 + speed * speed) * stream + speed * (luminosity[cell] + pressure[9 * cell]));
    (std::abs(cell - shock) > 3 ? calm : shocked).push_back(cell);
  }
  expect_below("Shocked sphere: luminosity away from the shock", deviation(luminosity, calm, calm),
               by_size(0.0073, 0.005));
  expect_below("Shocked sphere: mean energy away from the shock", deviation(energy, calm, calm),
               by_size(0.0027, 0.0018));
  expect_below("Shocked sphere: luminosity in the shock", deviation(luminosity, calm, shocked),
               0.062);
  expect_below("Shocked sphere: mean energy in the shock", deviation(energy, calm, shocked), 0.027);
}

}  // namespace
}  // namespace nuboltz::test
