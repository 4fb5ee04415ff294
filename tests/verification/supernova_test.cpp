#include <helpers/checks.hpp>
#include <helpers/profiles.hpp>
#include <helpers/verification.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/snapshot/resample.hpp>

namespace nuboltz::test {
namespace {

// Richers, Nagakura, Ott, Dolence, Sumiyoshi & Yamada 2017.
TEST(Supernova, SnapshotAgreesWithMonteCarlo) {
  if (data_file("").empty()) {
    GTEST_SKIP() << no_data;
  }
  const PaperRun run(
      "supernova_snapshot", "",
      "-ts_type lowstorage -initial_file '" + data_file("richers2017/state.h5") + "'");
  const Faces faces = run["/mesh/x1_faces"];
  const std::vector<std::string> names = species_names(3);
  int compared = 0;
  double worst_luminosity = 0;
  double worst_energy = 0;
  for (const auto& row : read_csv(data_file("richers2017/reference.csv"))) {
    const double radius = std::stod(row.at("r_km"));
    if (radius < 99) {
      continue;
    }
    const Index species = std::ranges::find(names, row.at("species")) - names.begin();
    const double luminosity =
        interpolated({faces.begin() + 1, faces.end()},
                     of_species(run["/radiation/luminosity"], species, 3), radius);
    const double energy = interpolated(
        midpoints(faces), of_species(run["/radiation/mean_energy"], species, 3), radius);
    worst_luminosity =
        worse(worst_luminosity, luminosity / std::stod(row.at("luminosity_monte_carlo")) - 1);
    worst_energy =
        worse(worst_energy, energy / std::stod(row.at("fluid_frame_mean_energy_monte_carlo")) - 1);
    ++compared;
  }
  EXPECT_EQ(compared, 12);
  expect_below("Supernova snapshot: luminosity", worst_luminosity, 0.016);
  expect_below("Supernova snapshot: mean energy", worst_energy, 0.008);

  const FinishedRun steady(text(shipped_options("supernova_snapshot"),
                                "-steady_state -initial_file '", data_file("richers2017/state.h5"),
                                "'"));
  double worst_steady = 0;
  for (const std::string& name : names) {
    worst_steady = worse(
        worst_steady, steady.summary({"luminosity", name}) / run.summary({"luminosity", name}) - 1);
  }
  expect_below("Supernova snapshot: -steady_state against time steps", worst_steady, 5e-4);

  const auto history = read_csv(run.file("history.csv"));
  EXPECT_NEAR(std::stod(history[history.size() * 9 / 10].at("luminosity_nu_x")) /
                  std::stod(history.back().at("luminosity_nu_x")),
              1, 1e-3);
}

}  // namespace
}  // namespace nuboltz::test
