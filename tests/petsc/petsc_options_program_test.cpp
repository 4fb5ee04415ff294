#include <helpers/checks.hpp>
#include <helpers/cores.hpp>
#include <helpers/programs.hpp>

namespace nuboltz::test {
namespace {

const std::string few_steps =
    "-problem post_bounce -mesh_cells 16 -energy_bins 6 -theta_bins 4 -ts_max_steps 4 ";

TEST(PetscOptions, WatchingChangesNoBitOfF) {
  const std::string watching =
      "-snes_view -snes_monitor -snes_converged_reason -ksp_monitor -ksp_converged_reason "
      "-ts_monitor -ts_view -dm_view -log_view -options_left";
  // With kernels; responding; linear with two modes; and linear and isotropic.
  for (const std::string& options : {few_steps, few_steps + "-matter coupled -ts_type lowstorage ",
                                     few_steps + "-interactions beta,elastic ",
                                     std::string("-problem homogeneous_sphere -ts_max_steps 4 ")}) {
    const FinishedRun watched(options + watching);
    EXPECT_EQ(watched["/radiation/f"], FinishedRun(options)["/radiation/f"]) << options;
    for (const char* words :
         {"type: picard_anderson", "type: preonly", "woodbury", "matrix-free Jacobian",
          "CONVERGED_FNORM_ABS", "SNESSolve", "DM Object", ": Stepping"}) {
      EXPECT_TRUE(contains(watched.printed(), words)) << options;
    }
  }
}

TEST(PetscOptions, OfNewerReleasesSetTheStepAndCountFromARestart) {
  const FinishedRun first("-problem homogeneous_sphere -ts_time_step 1e-5 -ts_run_steps 3");
  EXPECT_NEAR(first.summary({"time"}), 3e-5, 1e-18);
  const FinishedRun second("-restart " + first.file("final.h5") +
                           " -ts_run_steps 2 -ts_time_step 2e-5");
  EXPECT_EQ(second.summary({"steps"}), 5);
  EXPECT_NEAR(second.summary({"time"}), 7e-5, 1e-18);
}

TEST(PetscOptions, TolerancesKeepTheMethod) {
  const FinishedRun usual(few_steps);
  const FinishedRun loose(few_steps + "-snes_atol 1e-4");
  EXPECT_TRUE(contains(loose.printed(), "SNES picard_anderson"));
  EXPECT_LT(loose.summary({"collision", "iterations"}), usual.summary({"collision", "iterations"}));
  const FinishedRun krylov(few_steps + "-snes_type picard_anderson -pc_type jacobi");
  EXPECT_GT(krylov.summary({"collision", "linear_iterations"}), 0);
  EXPECT_LT(largest_difference(krylov["/radiation/f"], usual["/radiation/f"]), 1e-9);
}

TEST(PetscOptions, OfNewtonsMethodAloneAreNamedAsIdle) {
  EXPECT_TRUE(contains(FinishedRun(few_steps + "-snes_linesearch_type bt").printed(),
                       "would need -snes_type newtonls"));
}

// The dense half of the star costs more than the rest, so the cut between the ranks moves.
TEST(Balancing, KeepsTheResult) {
  const std::string star =
      "-problem hot_star -matter coupled -ts_type lowstorage -energy_bins 10 -ts_max_steps 100";
  const FinishedRun alone(star);
  const FinishedRun shared(star, 2);
  EXPECT_LT(largest_difference(shared["/radiation/f"], alone["/radiation/f"]), 1e-11);
  EXPECT_EQ(shared.summary({"collision", "solves"}), alone.summary({"collision", "solves"}));
  EXPECT_NEAR(shared.summary({"matter", "relative_energy_error"}), 0, 1e-13);
}

TEST(PetscOptions, DivideTheMeshAndViewTheSvd) {
  const std::string round = few_steps + "-mesh_cells 16,4 -phi_bins 4 ";
  EXPECT_TRUE(contains(
      contents_of(FinishedRun(round + "-da_processors_y 2", 2).file("summary.json")), "16 x 2,2"));
  EXPECT_TRUE(
      contains(FinishedRun(few_steps + "-elastic_kernel exact -energy_max 100 -svd_view").printed(),
               "SVD Object"));
}

TEST(PetscOptions, ThatCannotWorkAreRefusedByName) {
  const Scratch scratch;
  for (const auto& [options, words] :
       {std::pair{"-snes_fd_color", "no colouring"},
        {"-pc_type icc", "symmetric"},
        {"-fp_trap", "-fp_trap"},
        {"-steady_state -snes_monitor", "-steady_snes_"},
        {"-da_processors_x 2", "-da_processors_x"},
        {"-snes_type picard_anderson -pc_type lu", "needs -snes_type newtonls"},
        {"-rate_source none", "builtin, table"}}) {
    const Outcome outcome =
        launch("nuboltz", text(few_steps, options, " -output ", scratch.path("out")));
    EXPECT_EQ(outcome.exit_code, 2) << options;
    EXPECT_TRUE(contains(outcome.printed, words));
  }
}

}  // namespace
}  // namespace nuboltz::test
