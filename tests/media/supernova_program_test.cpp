#include <filesystem>
#include <helpers/checks.hpp>
#include <helpers/programs.hpp>

namespace nuboltz::test {
namespace {

constexpr const char* stalled_shock =
    "-problem post_bounce -matter dynamic -mesh_cells 60 -energy_bins 8 -theta_bins 4 ";

void expect_conserved(const FinishedRun& run, double energy) {
  EXPECT_LT(std::abs(run.summary({"matter", "baryon_number_error"})), 1e-14);
  EXPECT_LT(std::abs(run.summary({"matter", "total_lepton_number_error"})), 1e-14);
  EXPECT_LT(std::abs(run.summary({"matter", "total_energy_error"})), energy);
}

TEST(Turbulence, ChangesNothingWithAnAlphaOfZero) {
  for (const char* streaming : {"explicit", "implicit"}) {
    const std::string options = text(stalled_shock, "-ts_max_steps 8 -streaming ", streaming);
    const FinishedRun plain(options);
    const FinishedRun off(options + " -turbulence_alpha 0");
    EXPECT_EQ(off["/radiation/f"], plain["/radiation/f"]);
    EXPECT_EQ(off["/matter/temperature"], plain["/matter/temperature"]);
  }
}

TEST(Turbulence, ConservesAndContinuesOnOtherRanksWithAllRates) {
  const std::string calm = text(stalled_shock, "-streaming implicit -rates complete -ts_dt 0.05 ");
  const std::string options = calm + "-turbulence_alpha 1.5 ";
  const FinishedRun whole(options + "-ts_max_steps 20");
  const FinishedRun half(options + "-ts_max_steps 10");
  const std::string restart = text("-restart ", half.file("final.h5"), " -ts_max_steps 20");
  const FinishedRun rest(restart);
  const FinishedRun parallel(restart, 2);
  const std::vector<double> speeds = whole["/turbulence/velocity"];
  EXPECT_GT(std::ranges::max(speeds), 1e-3);
  const FinishedRun unstirred(calm + "-ts_max_steps 20");
  EXPECT_LT(std::abs(whole.summary({"matter", "total_energy_error"}) -
                     unstirred.summary({"matter", "total_energy_error"})),
            0.06 * whole.summary({"matter", "stirred_energy"}));
  EXPECT_LT(largest_difference(rest["/turbulence/velocity"], speeds), 1e-15);
  EXPECT_LT(largest_difference(parallel["/turbulence/velocity"], speeds), 2e-9);
  expect_conserved(whole, 5e49);
}

TEST(OuterLayers, BurnInACollapseAndNeedTheirFileOnlyAtTheStart) {
  const Scratch scratch;
  const std::string file = scratch.write("isotopes.csv", "r_km,si28,o16\n1000,1,0\n3000,0,1\n");
  const std::string options =
      "-problem iron_core -matter dynamic -streaming implicit -mesh_cells 40 -mesh_upper 4000 "
      "-energy_bins 6 -theta_bins 4 -ts_dt 4 -composition " +
      file;
  const FinishedRun whole(options + " -ts_max_steps 16");
  const FinishedRun half(options + " -ts_max_steps 8");
  std::filesystem::remove(file);
  const FinishedRun rest(text("-restart ", half.file("final.h5"), " -ts_max_steps 16"), 2);
  EXPECT_GT(whole.summary({"matter", "burnt_energy"}), 1e48);
  EXPECT_EQ(whole["/composition/silicon"].front(), 0);
  EXPECT_EQ(whole["/composition/oxygen"].back(), 1);
  EXPECT_LT(largest_difference(rest["/composition/silicon"], whole["/composition/silicon"]), 1e-13);
  expect_conserved(whole, 2e43);
}

TEST(Atmosphere, FillsTheMeshBeyondAStarAndIsCounted) {
  const std::string options =
      "-problem iron_core -matter dynamic -mesh_cells 60 -mesh_upper 1e5 -energy_bins 6 "
      "-theta_bins 4 -ts_max_steps 30 ";
  const Scratch scratch;
  EXPECT_TRUE(contains(launch("nuboltz", options + "-output " + scratch.path("run")).printed,
                       "-atmosphere_density would fill the rest"));
  const FinishedRun run(options + "-atmosphere_density 1e-3");
  EXPECT_NEAR(run["/matter/density"].back() / 1e-3, 1, 0.01);
  EXPECT_GT(run.summary({"matter", "topped_cells"}), 0);
  EXPECT_TRUE(contains(run.printed(), "the atmosphere was topped up"));
  expect_conserved(run, 2e41);
}

TEST(BlackHole, EndsTheRunAsAnEvent) {
  std::string rows = "r_km rho T Ye v\n";
  for (int row = 0; row < 100; ++row) {
    const double radius = 0.3 * std::pow(1.06, row);
    const double density = 7e14 / (1 + std::exp((radius - 12) / 0.8)) + 1e11 / radius;
    rows += text(radius, " ", density, " 5 0.1 ", -0.01 * std::min(radius, 14.0), "\n");
  }
  const Scratch scratch;
  const FinishedRun run("-profile " + scratch.write("star.txt", rows) +
                        " -matter dynamic -mesh_cells 70 -refinement_width 0.25 -mesh_upper 80 "
                        "-energy_bins 8 -theta_bins 4 -interactions elastic -ts_max_time 2");
  EXPECT_TRUE(contains(run.printed(), "A black hole forms at"));
  EXPECT_EQ(run.summary({"black_hole", "time"}), run.summary({"time"}));
  EXPECT_LT(run.summary({"time"}), 1);
  EXPECT_GT(run.summary({"black_hole", "baryon_mass"}), run.summary({"black_hole", "mass"}));
  EXPECT_GT(run.summary({"black_hole", "mass"}), 2.1);
  EXPECT_TRUE(std::filesystem::exists(run.file("black_hole.h5")));
}

}  // namespace
}  // namespace nuboltz::test
