#include <gtest/gtest.h>

#include <helpers/checks.hpp>
#include <helpers/programs.hpp>

namespace nuboltz::test {
namespace {

TEST(LowStorage, GivesTheResultOfArkimex) {
  const Scratch scratch;
  small_star(12).write(scratch.path("star.h5"));
  const std::string star = "-initial_file " + scratch.path("star.h5");
  for (const auto& [options, ranks] :
       {std::pair{star + " -mesh_cells 10,6,4 -theta_bins 4 -phi_bins 4", 2},
        std::pair{shipped_options("schwarzschild_redshift") + "-mesh_cells 24", 1},
        std::pair{std::string("-problem post_bounce -mesh_cells 30 -mesh_first_width 2 "
                              "-energy_bins 6 -theta_bins 4"),
                  3},
        std::pair{
            std::string(
                "-problem iron_core -matter dynamic -mesh_cells 30 -energy_bins 6 -theta_bins 4"),
            1}}) {
    const FinishedRun usual(options + " -ts_max_steps 8 -ts_arkimex_fused false");
    const FinishedRun fused(options + " -ts_max_steps 8", ranks);
    const FinishedRun lean(options + " -ts_max_steps 8 -ts_type lowstorage", ranks);
    EXPECT_TRUE(contains(lean.printed(), "TS lowstorage"));
    // Round-off can change the number of iterations of a solve, whose tolerance is 1e-10.
    const double limit = usual.summary({"collision", "solves"}) > 0 ? 1e-11 : 1e-13;
    EXPECT_LT(largest_difference(lean["/radiation/f"], usual["/radiation/f"]), limit) << options;
    EXPECT_TRUE(contains(fused.printed(), "TS arkimex"));
    EXPECT_LT(largest_difference(fused["/radiation/f"], usual["/radiation/f"]), limit) << options;
    EXPECT_LT(std::abs(lean.summary({"ledger", "energy", "relative_remainder"})), 1e-12) << options;
  }
}

TEST(Arkimex, ShowsFToTheMonitorsOfItsSolution) {
  const FinishedRun run(
      "-problem homogeneous_sphere -mesh_cells 10 -theta_bins 4 -ts_max_steps 2 "
      "-ts_monitor_solution ::ascii_info");
  EXPECT_TRUE(contains(run.printed(), "length=40"));
}

// The mesh has several tiles, and cells that need not wait for the halo.
TEST(Sweep, OrderDoesNotChangeF) {
  const std::string box =
      "-problem homogeneous_sphere -coordinates cartesian -mesh_cells 12,20,11 -mesh_upper 2,2,2 "
      "-mesh_lower -2,-1,0 -boundary_lower periodic,vacuum,reflect -boundary_upper "
      "periodic,copy,vacuum -theta_bins 18 -phi_bins 16 -ts_max_steps 4 -ts_type lowstorage";
  const FinishedRun alone(box);
  EXPECT_LT(largest_difference(FinishedRun(box, 4)["/radiation/f"], alone["/radiation/f"]), 1e-14);
  EXPECT_LT(std::abs(alone.summary({"ledger", "number", "relative_remainder"})), 1e-13);
}

TEST(LowStorage, IsAdvisedIfItAloneFits) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "the sanitizer cannot start under a limit on memory";
#endif
  const Outcome outcome = in_shell(
      "ulimit -v 8000000; nuboltz -problem homogeneous_sphere -mesh_cells 1000 -energy_bins 200 "
      "-theta_bins 500 -ts_arkimex_type l2");
  EXPECT_EQ(outcome.exit_code, 2);
  EXPECT_TRUE(contains(outcome.printed, "-ts_type lowstorage would fit"));
}

}  // namespace
}  // namespace nuboltz::test
