#include <helpers/checks.hpp>
#include <helpers/profiles.hpp>
#include <helpers/programs.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz::test {
namespace {

TEST(SphereRadiation, IsThatOfTheSnapshotAtTheArealRadius) {
  constexpr double sphere = 300;  // [km]
  const FinishedRun run(
      "-problem iron_core -matter dynamic -mesh_cells 40 -energy_bins 6 -theta_bins 4 "
      "-extraction_radius 300 -ts_max_time 3",
      2);
  const std::vector<double> faces = run["/mesh/x1_faces"];
  const std::vector<double> conformal_factor = run["/spacetime/conformal_factor"];
  const std::vector<double> flux = run["/radiation/flux"];
  const auto radius = [&](std::size_t cell) {
    return std::pow(conformal_factor[cell], 2) * (faces[cell] + faces[cell + 1]) / 2;
  };
  const auto luminosity = [&](std::size_t cell) {
    return 4 * constants::pi * std::pow(1e5 * radius(cell), 2) * flux[9 * cell];
  };
  std::size_t outer = 1;
  while (radius(outer) < sphere) {
    ++outer;
  }
  const double expected =
      std::lerp(luminosity(outer - 1), luminosity(outer),
                (sphere - radius(outer - 1)) / (radius(outer) - radius(outer - 1)));
  EXPECT_GT(expected, 1e48);
  const auto last_row = read_csv(run.file("history.csv")).back();
  EXPECT_NEAR(std::stod(last_row.at("sphere_luminosity_nu_e")) / expected, 1, 1e-9);
}

}  // namespace
}  // namespace nuboltz::test
