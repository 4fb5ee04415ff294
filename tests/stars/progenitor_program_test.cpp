#include <helpers/checks.hpp>
#include <helpers/programs.hpp>

namespace nuboltz::test {
namespace {

constexpr const char* one_coarse_step = " -ts_max_steps 1 -energy_bins 6 -theta_bins 4";

TEST(ProgenitorRun, ChoosesAMeshForTheCoreAndWarnsOfUnreadColumns) {
  std::string rows = "r_km rho T Ye entropy\n";
  for (int row = 0; row < 80; ++row) {
    const double radius = 20 * std::pow(1.24, row);
    const double density = 1e10 / (1 + std::pow(radius / 200, 3));
    rows += text(radius, " ", density, " ", 0.7 * std::pow(density / 1e10, 0.3), " 0.45 1\n");
  }
  const Scratch scratch;
  const std::string options = "-profile " + scratch.write("star.txt", rows) + one_coarse_step;
  const FinishedRun run(options);
  // The density has fallen by 1e4 at 4309 km, and the next row is at 4332 km.
  EXPECT_EQ(run["/mesh/x1_faces"].back(), 4300);
  EXPECT_TRUE(contains(run.printed(), "the mesh chosen for it ends at 4300 km"));
  EXPECT_TRUE(contains(run.printed(),
                       "Warning: " + scratch.path("star.txt") + ": not read: the columns entropy"));
  EXPECT_EQ(FinishedRun(options + " -mesh_upper 9000")["/mesh/x1_faces"].back(), 9000);
}

TEST(ProgenitorRun, EveryPublicModelNeedsNoMeshOptions) {
  if (data_file("").empty()) {
    GTEST_SKIP() << no_data;
  }
  for (const char* name : {"s15s7b2.short", "s15s7b2_flash.1d", "s20_WH07.1d", "z9.6.txt",
                           "s12.0_Sukhbold2016.1d", "mesa_29Msun_Z0.014_preccsn_Icn.data"}) {
    for (const char* matter : {"frozen", "dynamic"}) {
      const FinishedRun run(text("-profile '", data_file("progenitors/"), name, "' -matter ",
                                 matter, one_coarse_step));
      EXPECT_TRUE(contains(run.printed(), "the mesh chosen for it ends at")) << name;
    }
  }
}

}  // namespace
}  // namespace nuboltz::test
