#include <helpers/checks.hpp>
#include <helpers/cores.hpp>
#include <helpers/programs.hpp>
#include <nuboltz/snapshot/resample.hpp>

namespace nuboltz::test {
namespace {

const std::string no_steps =
    " -interactions none -species 1 -energy_bins 1 -theta_bins 2 -ts_max_steps 0 ";

double central_lapse(const std::string& options) {
  return FinishedRun(options + no_steps)["/spacetime/lapse"][0];
}

// The heaviest stable star has about 1.5e15 g/cm^3. Without -metric matter the metric is TOV's.
TEST(CompactStar, HasTheLapseOfTovOnBothBranches) {
  for (const double density : {5e14, 1.1e15, 1.3e15, 1.8e15, 2.5e15}) {
    const std::string star = text("-problem hot_star -star_density ", density);
    const double exact = central_lapse(star);
    EXPECT_NEAR(central_lapse(star + " -metric matter") / exact, 1, 0.0035) << density;
    EXPECT_NEAR(central_lapse(star + " -matter dynamic") / exact, 1, 0.0035) << density;
  }
}

TEST(CompactStar, FindsItsBranchFromItsBalanceIfOnlyTheDensitiesAreKnown) {
  for (const double density : {6e14, 1.8e15}) {
    const FinishedRun tov(
        text("-problem hot_star -star_surface_width 0.03 -star_density ", density, no_steps));
    const std::vector<double> radii = midpoints(tov["/mesh/x1_faces"]);
    const std::array columns{tov["/matter/density"], tov["/matter/temperature"],
                             tov["/matter/electron_fraction"]};
    std::string rows = "r_km density temperature electron_fraction conformal_factor\n";
    for (std::size_t cell = 0; cell < radii.size(); ++cell) {
      rows += text(radii[cell], " ", columns[0][cell], " ", columns[1][cell], " ", columns[2][cell],
                   " 1\n");
    }
    const Scratch scratch;
    EXPECT_NEAR(central_lapse(profile_option(scratch, rows) + "-metric matter") /
                    tov["/spacetime/lapse"][0],
                1, 0.003)
        << density;
  }
}

TEST(CompactStar, AnnouncesNoBounce) {
  const FinishedRun run(
      "-problem post_bounce -matter dynamic -mesh_cells 60 -energy_bins 6 -theta_bins 4 "
      "-ts_max_steps 3");
  EXPECT_TRUE(contains(run.printed(), "nuclear density from the start"));
  EXPECT_FALSE(contains(run.printed(), "Bounce at"));
}

TEST(CompactStar, KeepsItsVelocityWhenCoupled) {
  for (const char* star :
       {"-problem hot_star -ts_max_time 0.1",
        "-problem post_bounce -mesh_cells 40 -mesh_first_width 2 -ts_max_time 2"}) {
    const std::string options = text(star, " -energy_bins 8 -theta_bins 4 -matter coupled");
    const FinishedRun run(options);
    EXPECT_EQ(run["/matter/velocity"],
              FinishedRun(options + " -ts_max_steps 0")["/matter/velocity"]);
    EXPECT_NEAR(run.summary({"matter", "relative_energy_error"}), 0, 1e-12);
  }
}

// Radiation at rest in the fluid's frame, but for a small flux, with many times the matter's
// inertia.
TEST(CoupledBox, SharesMomentumStablyWithRadiationThatOutweighsIt) {
  constexpr Index angles = 4;
  constexpr Index bins = 12;
  UserFile box{{{"coordinates", "cartesian"}},
               {{"/mesh/x1_faces", row(uniform_faces(0, 4e5, 4))},
                {"/momentum/energy_faces", row(uniform_faces(0, 120, bins))},
                {"/matter/density", filled({4}, 1e10)},
                {"/matter/temperature", filled({4}, 3)},
                {"/matter/electron_fraction", filled({4}, 0.3)},
                {"/radiation/f", filled({4, 6, bins, angles, 1}, 0)}}};
  for (Index entry = 0; double& f : box.datasets["/radiation/f"].values) {
    const Index bin = entry / angles % bins;
    f = (entry++ % angles == 0 ? 0.901 : 0.9) / (1 + std::exp(static_cast<double>(2 * bin - 6)));
  }
  const Scratch scratch;
  const std::string options = state_option(scratch, box) +
                              "-matter coupled -interactions elastic -boundary_lower periodic "
                              "-boundary_upper periodic -ts_max_steps ";
  const FinishedRun early(options + "10");
  EXPECT_GT(4 * early["/sources/energy_density"][0] / 3, 2 * 1e10 * std::pow(2.998e10, 2));
  const double velocity = early["/matter/velocity"][0];
  EXPECT_GT(velocity, 0);
  EXPECT_NEAR(FinishedRun(options + "41")["/matter/velocity"][0] / velocity, 1, 1e-3);
}

}  // namespace
}  // namespace nuboltz::test
