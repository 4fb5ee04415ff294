#include <helpers/checks.hpp>
#include <helpers/cores.hpp>
#include <helpers/programs.hpp>

namespace nuboltz::test {
namespace {

const std::string implicit_core =
    "-problem post_bounce -mesh_first_width 2 -energy_bins 8 -theta_bins 4 -streaming implicit "
    "-ts_dt 0.5 ";

TEST(ImplicitSteps, ConserveAndKeepTheBoundsOnEveryMesh) {
  for (const auto& [options, ranks] :
       {std::pair{implicit_core + "-mesh_cells 30 -matter coupled -ts_max_steps 3", 2},
        std::pair{implicit_core + "-mesh_cells 12,2 -phi_bins 4 -matter coupled -ts_max_steps 3",
                  2},
        std::pair{
            std::string(
                "-problem homogeneous_sphere -coordinates cartesian -mesh_cells "
                "8,8,8 -theta_bins 4 -phi_bins 4 -streaming implicit -ts_dt 0.1 -ts_max_steps 3"),
            2},
        std::pair{
            std::string("-problem shadow -mesh_cells 20,10 -streaming implicit -ts_max_time 0.03"),
            1}}) {
    const FinishedRun run(options, ranks);
    for (const char* total : {"number", "energy"}) {
      EXPECT_NEAR(run.summary({"ledger", total, "relative_remainder"}), 0, 1e-13) << options;
      EXPECT_NEAR(
          run.summary({"ledger", total, "carried"}) / run.summary({"ledger", total, "in_domain"}),
          0, 2e-4)
          << options;
    }
    EXPECT_GE(run.summary({"least_f"}), 0) << options;
    EXPECT_LE(run.summary({"largest_f"}), 1) << options;
  }
}

TEST(ImplicitSteps, GoOnFromASnapshot) {
  const std::string options = implicit_core + "-mesh_cells 30 -matter coupled -ts_max_steps ";
  const FinishedRun first(options + "2");
  const FinishedRun second("-restart " + first.file("final.h5") + " -ts_max_steps 4");
  // 1.4e-10, far below the tolerance of a stage.
  EXPECT_LT(largest_difference(second["/radiation/f"], FinishedRun(options + "4")["/radiation/f"]),
            3e-10);
  const FinishedRun explicit_steps("-restart " + second.file("final.h5") +
                                   " -streaming explicit -cfl 0.5 -ts_max_steps 6");
  EXPECT_NEAR(explicit_steps.summary({"ledger", "number", "relative_remainder"}), 0, 1e-13);
}

TEST(ImplicitSteps, TakeACollapseThroughRegridsRanksAndARestart) {
  const std::string core =
      shipped_options("collapse") +
      "-problem iron_core -mesh_cells 40 -mesh_upper 2000 -refinement_width 2 -energy_bins 6 "
      "-theta_bins 2 -ts_rtol 0.05 -output_every 1000 -ts_max_steps ";
  const FinishedRun whole(core + "30");
  const FinishedRun first(core + "20");
  const FinishedRun second("-restart " + first.file("final.h5") + " -ts_max_steps 30");
  const FinishedRun shared(core + "30", 3);
  EXPECT_GT(whole.summary({"matter", "regrids"}), first.summary({"matter", "regrids"}));
  EXPECT_LT(largest_difference(second["/radiation/f"], whole["/radiation/f"]), 1e-12);
  // Other ranks sweep in another order, and stop their iterations elsewhere.
  EXPECT_NEAR(
      shared.summary({"matter", "central_density"}) / whole.summary({"matter", "central_density"}),
      1, 1e-4);
  for (const FinishedRun* run : {&second, &shared}) {
    EXPECT_NEAR(run->summary({"matter", "baryon_number_error"}), 0, 1e-13);
    EXPECT_NEAR(run->summary({"matter", "total_lepton_number_error"}), 0, 1e-13);
    EXPECT_NEAR(run->summary({"ledger", "energy", "relative_remainder"}), 0, 1e-13);
  }
}

TEST(ImplicitSteps, RefuseWhatTheyCannotDo) {
  const Scratch scratch;
  for (const auto& [options, words] :
       {std::pair{"-matter coupled -hold_velocity false", "needs -hold_velocity true"},
        std::pair{"-ts_type arkimex", "has a method of its own"},
        std::pair{"-snes_monitor", "solves no cell on its own"},
        std::pair{"-streaming explicit -ts_dt 1e-5 -ts_rtol 0.01",
                  "unless -streaming is implicit"}}) {
    const Outcome outcome =
        launch("nuboltz", text(implicit_core, options, " -output ", scratch.path("out")));
    EXPECT_EQ(outcome.exit_code, 2) << options;
    EXPECT_TRUE(contains(outcome.printed, words));
  }
}

}  // namespace
}  // namespace nuboltz::test
