#include <helpers/checks.hpp>
#include <helpers/programs.hpp>

namespace nuboltz::test {
namespace {

TEST(Warnings, NameTheTableauxThatGiveAWrongFluxInOpaqueCells) {
  const std::string pulse =
      "-problem gaussian_diffusion -mesh_cells 32 -diffusion_opacity 0.1 -ts_max_steps 11 "
      "-ts_arkimex_type ";
  const std::vector<double> right = FinishedRun(pulse + "pdars")["/radiation/flux"];
  for (const char* tableau : {"1bee", "l2", "a2", "ars122", "bpr3", "ars443", "prssp2"}) {
    const FinishedRun run(pulse + tableau);
    constexpr std::size_t in_flank = 24;
    EXPECT_EQ(static_cast<bool>(contains(run.printed(), "wrong flux in opaque cells")),
              !(std::abs(run["/radiation/flux"][in_flank] / right[in_flank] - 1) < 0.05))
        << tableau;
  }
  EXPECT_FALSE(contains(FinishedRun(pulse + "l2 -diffusion_opacity 1e-7").printed(), "wrong flux"));
}

TEST(Warnings, NameRayEffects) {
  const std::string ball = "-problem homogeneous_sphere -ts_max_steps 0 -coordinates ";
  const std::string octant = ball +
                             "cartesian -mesh_cells 12,12,12 -mesh_lower 0,0,0 -mesh_upper 5,5,5 "
                             "-boundary_lower reflect,reflect,reflect";
  EXPECT_TRUE(contains(FinishedRun(octant, 2).printed(), "ray effects"));
  EXPECT_FALSE(
      contains(FinishedRun(octant + " -theta_bins 16 -phi_bins 32").printed(), "ray effects"));
  const std::string cylinder =
      ball + "cylindrical -mesh_cells 25,50 -mesh_lower 0,-5 -mesh_upper 5,5";
  EXPECT_TRUE(contains(FinishedRun(cylinder).printed(), "-reference_axis 2"));
  EXPECT_FALSE(contains(FinishedRun(cylinder + " -reference_axis 2").printed(), "ray effects"));
}

TEST(ReferenceAxis, KeepsASphericalSourceRoundOrWarns) {
  constexpr std::size_t radii = 20;
  for (const int axis : {2, 3}) {
    const std::string ball = text("-problem homogeneous_sphere -mesh_cells ", radii,
                                  ",6 -theta_bins 16 -reference_axis ", axis);
    const FinishedRun run(ball + " -steady_state");
    const std::vector<double> energy = run["/radiation/energy_density"];
    for (std::size_t cell = radii - 1; cell < energy.size(); cell += radii) {
      EXPECT_NEAR(energy[cell] / energy[radii - 1], 1, 0.025) << axis;
    }
    EXPECT_FALSE(contains(run.printed(), "Warning"));
    EXPECT_TRUE(
        contains(FinishedRun(ball + " -phi_bins 8 -ts_max_steps 0").printed(), "spreads unevenly"));
  }
}

}  // namespace
}  // namespace nuboltz::test
