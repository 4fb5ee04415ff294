#include <helpers/checks.hpp>
#include <helpers/programs.hpp>

namespace nuboltz::test {
namespace {

const std::string threaded_core =
    "-problem post_bounce -mesh_first_width 3 -energy_bins 6 -theta_bins 4 -ts_max_steps 4 ";

void expect_same_on_threads(const std::string& options, int ranks = 1) {
  SCOPED_TRACE(options);
  const FinishedRun alone(options + " -balance false", ranks);
  const FinishedRun shared(options + " -balance false -threads 3", ranks);
  EXPECT_EQ(shared.summary({"threads"}), 3);
  EXPECT_EQ(largest_difference(shared["/radiation/f"], alone["/radiation/f"]), 0);
  for (const char* posting : {"from_matter", "remainder"}) {
    EXPECT_EQ(shared.summary({"ledger", "energy", posting}),
              alone.summary({"ledger", "energy", posting}));
  }
}

TEST(ThreadedRun, GivesTheSameBitsOnEachMesh) {
  expect_same_on_threads(shipped_options("gaussian_diffusion_3d") +
                         "-mesh_cells 8,33,34 -theta_bins 4 -phi_bins 4 -ts_max_steps 3");
  expect_same_on_threads(shipped_options("shadow") + "-ts_max_steps 3");
  expect_same_on_threads(threaded_core + "-mesh_cells 33,16 -phi_bins 4");
  expect_same_on_threads(
      threaded_core + "-mesh_cells 40,4,4 -phi_bins 4 -ts_max_steps 1 -overlap_halo", 2);
}

TEST(ThreadedRun, MayOverlapTheHalo) {
  for (const std::string& options :
       {shipped_options("gaussian_diffusion_3d") +
            "-mesh_cells 9,10,20 -theta_bins 4 -phi_bins 4 -ts_max_steps 3",
        threaded_core + "-mesh_cells 33,16 -phi_bins 4"}) {
    EXPECT_LT(
        largest_difference(FinishedRun(options + " -overlap_halo -threads 2", 2)["/radiation/f"],
                           FinishedRun(options)["/radiation/f"]),
        1e-12)
        << options;
  }
}

TEST(ThreadedRun, GivesTheSameBitsWithEachSolverAndMatter) {
  for (const char* options :
       {"-snes_type newtonls", "-snes_max_it 1", "-snes_monitor", "-ts_arkimex_type l2",
        "-matter coupled", "-matter coupled -streaming implicit"}) {
    expect_same_on_threads(text(threaded_core, "-mesh_cells 40 ", options));
  }
  expect_same_on_threads(shipped_options("collapse_to_bounce") +
                         "-problem iron_core -energy_bins 8 -theta_bins 4 -ts_max_steps 4");
}

TEST(ThreadedRun, WarnsOfMoreThreadsThanCores) {
  EXPECT_TRUE(
      contains(FinishedRun("-problem homogeneous_sphere -ts_max_steps 0 -threads 1024").printed(),
               "-threads 1024: a rank may use only"));
}

}  // namespace
}  // namespace nuboltz::test
