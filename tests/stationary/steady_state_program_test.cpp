#include <gtest/gtest.h>

#include <filesystem>
#include <helpers/checks.hpp>
#include <helpers/programs.hpp>

namespace nuboltz::test {
namespace {

TEST(SteadyState, IsWhatTimeStepsKeep) {
  const Scratch scratch;
  // On 16 cells the limiters cycle, and round-off decides whether they settle without freezing.
  small_star(22).write(scratch.path("star.h5"));
  const std::string star = "-initial_file " + scratch.path("star.h5") + " -theta_bins 4";
  for (const auto& [options, ranks] :
       {std::pair{star, 3},
        std::pair{std::string("-problem homogeneous_sphere -coordinates cartesian -mesh_cells "
                              "10,10,10 -theta_bins 4 -phi_bins 8"),
                  2},
        std::pair{std::string("-problem post_bounce -mesh_cells 40,4 -mesh_first_width 2 "
                              "-energy_bins 8 -theta_bins 6 -phi_bins 4"),
                  1}}) {
    const FinishedRun steady(
        options + " -steady_state -steady_state_freeze false -steady_state_tolerance 1e-5", ranks);
    EXPECT_LT(steady.summary({"steady_state", "residual"}), 1e-5);
    const FinishedRun later("-restart " + steady.file("final.h5") +
                            " -steady_state false -ts_max_steps 50");
    const std::vector<double> before = steady["/radiation/energy_density"];
    const std::vector<double> after = later["/radiation/energy_density"];
    double worst = 0;
    for (std::size_t entry = 0; entry < before.size(); ++entry) {
      worst = worse(worst, after[entry] / before[entry] - 1);
    }
    // 4.7e-4, both between the rays of the Cartesian mesh and where time steps blend their kernels.
    EXPECT_LT(worst, 5.5e-4) << options;
    EXPECT_NEAR(later.summary({"luminosity", "nu_e"}) / steady.summary({"luminosity", "nu_e"}), 1,
                1e-4);
  }
}

TEST(SteadyState, OpensTheLedgerAnewAfterTimeSteps) {
  const FinishedRun marched(
      "-problem homogeneous_sphere -units geometric -mesh_cells 20 -mesh_upper 5 -theta_bins 6 "
      "-ts_max_time 8");
  const FinishedRun steady("-restart " + marched.file("final.h5") + " -steady_state");
  const FinishedRun later("-restart " + steady.file("final.h5") +
                          " -steady_state false -ts_max_time 10");
  for (const char* total : {"number", "energy"}) {
    // The stationary ledger is that of one step, in which the sources equal the outflow.
    EXPECT_NEAR(steady.summary({"ledger", total, "from_matter"}) /
                    steady.summary({"ledger", total, "out_x1_upper"}),
                1, 1e-6)
        << total;
    EXPECT_NEAR(later.summary({"ledger", total, "relative_remainder"}), 0, 1e-13) << total;
  }
}

TEST(SteadyState, FailsClearly) {
  const Scratch scratch;
  const std::string sphere =
      "-problem homogeneous_sphere -steady_state -output " + scratch.path("out");
  for (const auto& [options, code, words] :
       {std::tuple{" -steady_state_iterations 3", 1, "did not converge"},
        std::tuple{" -sphere_opacity 0 -boundary_upper reflect", 2, "depends on the start"},
        std::tuple{" -matter coupled", 2, "needs -matter frozen"},
        std::tuple{" -steady_snes_type nonsense", 2, "nonsense"}}) {
    const Outcome outcome = launch("nuboltz", sphere + options);
    EXPECT_EQ(outcome.exit_code, code);
    EXPECT_TRUE(contains(outcome.printed, words));
    EXPECT_FALSE(std::filesystem::exists(scratch.path("out/final.h5")));
  }
  EXPECT_TRUE(std::filesystem::exists(scratch.path("out/failed.h5")));
  EXPECT_TRUE(contains(contents_of(scratch.path("out/summary.json")), "\"iterations\": 3"));
}

}  // namespace
}  // namespace nuboltz::test
