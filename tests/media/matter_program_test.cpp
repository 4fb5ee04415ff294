#include <gtest/gtest.h>

#include <helpers/checks.hpp>
#include <helpers/profiles.hpp>
#include <helpers/programs.hpp>
#include <nuboltz/snapshot/resample.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz::test {
namespace {

const std::string brief_run = " -energy_bins 8 -theta_bins 4 -ts_max_steps 10 ";

class BareProfile : public testing::Test {
 protected:
  Scratch scratch;
  std::string star =
      "-mesh_cells 16 -profile " +
      scratch.write("star.txt",
                    "r_km density temperature electron_fraction\n"
                    "2 3e14 12 0.3\n12 5e13 16 0.25\n25 2e12 9 0.12\n60 1e10 3 0.2\n") +
      brief_run;
};

TEST_F(BareProfile, RunsWithAllInteractionsAndAgainFromTheWrittenTable) {
  const FinishedRun builtin(star);
  EXPECT_GT(builtin.summary({"luminosity", "nu_x"}), 0);
  const std::string table = scratch.path("eos.h5");
  ASSERT_EQ(launch("nuboltz-table", "-make eos -output " + table).exit_code, 0);
  const FinishedRun read_back(star + "-eos_table " + table);
  EXPECT_LT(largest_difference(builtin["/radiation/f"], read_back["/radiation/f"]), 1e-9);
  EXPECT_NEAR(builtin["/matter/specific_energy"][3] / read_back["/matter/specific_energy"][3], 1,
              1e-12);
}

TEST_F(BareProfile, RespondsAndConservesOnSeveralRanksInTwoDimensions) {
  const FinishedRun run(star + "-mesh_cells 12,4 -phi_bins 4 -matter coupled -metric matter", 2);
  EXPECT_NEAR(run.summary({"matter", "total_lepton_number_error"}), 0, 1e-12);
  EXPECT_NEAR(run.summary({"matter", "relative_energy_error"}), 0, 1e-10);
  EXPECT_LT(std::ranges::min(run["/sources/electron_gain"]), 0);
  EXPECT_GT(run["/sources/energy_density"][0], 0);
}

// Outside a static star, the metric is Schwarzschild's.
TEST_F(BareProfile, GetsTheMetricOfItsMatter) {
  std::string rows = "r_km density temperature electron_fraction\n";
  for (int row = 1; row <= 400; ++row) {
    rows += text(0.1 * row - 0.05, " ", row <= 100 ? 3e14 : 1e5, " 1 0.1\n");
  }
  const FinishedRun run("-metric matter -interactions none -profile " +
                        scratch.write("ball.txt", rows) + brief_run);
  const std::vector<double> radii = midpoints(run["/mesh/x1_faces"]);
  const FinishedRun thermodynamics(
      text("-profile ", scratch.path("ball.txt"), brief_run, "-interactions beta"));
  const double density = 3e17 * (1 + thermodynamics["/matter/specific_energy"][0] /
                                         std::pow(constants::light_speed, 2));
  // With areal radii the mass is the flat integral of the energy density; 1 km is 1.3466e30 kg.
  const double mass = 4 * constants::pi / 3 * 1e12 * density / 1.3466e30;
  for (const Index cell : {150, 390}) {
    const double half = mass / (2 * radii[cell]);
    EXPECT_NEAR(run["/spacetime/conformal_factor"][cell] - 1, half, 0.015 * half);
    EXPECT_NEAR(1 - run["/spacetime/lapse"][cell], 2 * half / (1 + half), 0.06 * half);
  }
}

TEST(Collapse, RegridsAndConservesOnAnyNumberOfRanks) {
  // The first cell is too wide, and is soon refined.
  const std::string options =
      "-problem iron_core -matter dynamic -mesh_cells 40 -mesh_upper 2000 -mesh_first_width 30 "
      "-energy_bins 8 -theta_bins 4 -ts_max_steps 30 -interactions beta,elastic";
  const FinishedRun alone(options);
  const FinishedRun shared(options, 3);
  EXPECT_GE(shared.summary({"matter", "regrids"}), 1);
  EXPECT_LT(largest_difference(alone["/radiation/f"], shared["/radiation/f"]), 1e-12);
  for (const char* error : {"baryon_number_error", "total_lepton_number_error"}) {
    EXPECT_NEAR(shared.summary({"matter", error}), 0, 1e-13) << error;
  }
  for (const char* total : {"number", "energy"}) {
    EXPECT_NEAR(shared.summary({"ledger", total, "relative_remainder"}), 0, 1e-12) << total;
  }
  EXPECT_GT(shared.summary({"least_f"}), -1e-15);
}

TEST(Collapse, StepsOnAnyMeshAboutItsCentre) {
  const Scratch scratch;
  const auto launch_on = [&](const char* mesh) {
    return launch("nuboltz", text("-problem iron_core -matter dynamic -ts_max_steps 1 -energy_bins "
                                  "4 -transport m1 -overwrite -output ",
                                  scratch.path("out "), mesh));
  };
  for (const char* mesh : {"-mesh_cells 40,8", "-mesh_cells 40,4,4"}) {
    EXPECT_EQ(launch_on(mesh).exit_code, 0) << mesh;
  }
  const Outcome slab = launch_on("-coordinates cartesian");
  EXPECT_EQ(slab.exit_code, 2);
  EXPECT_TRUE(contains(slab.printed, "needs a mesh about its centre"));
}

TEST(Collapse, ThatLeavesTheEosNamesTheCellAndKeepsItsState) {
  const Scratch scratch;
  const std::string table = scratch.path("eos.h5");
  ASSERT_EQ(launch("nuboltz-table",
                   "-make eos -density_points 40 -temperature_points 24 -ye_points 8 -density_max "
                   "1.5e10 -ye_min 0.4 -ye_max 0.52 -temperature_max 2 -output " +
                       table)
                .exit_code,
            0);
  const Outcome outcome =
      launch("nuboltz",
             text("-problem iron_core -matter dynamic -mesh_cells 30 -mesh_upper 2000 -energy_bins "
                  "4 -theta_bins 2 -interactions beta -eos_table ",
                  table, " -output ", scratch.path("out")),
             2);
  EXPECT_EQ(outcome.exit_code, 1);
  EXPECT_TRUE(contains(outcome.printed, "fluid cell 0"));
  EXPECT_NEAR(read_dataset(scratch.path("out/failed.h5"), "/matter/density")[0], 1.5e10, 1e8);
}

}  // namespace
}  // namespace nuboltz::test
