#include <helpers/checks.hpp>
#include <helpers/programs.hpp>

namespace nuboltz::test {
namespace {

const std::string few_bins =
    " -energy_bins 3 -energy_max 60 -energy_spacing uniform -theta_bins 2 -phi_bins 4 "
    "-ts_max_steps 4 ";

class EveryMesh : public testing::TestWithParam<std::string> {};

TEST_P(EveryMesh, RanksDoNotChangeF) {
  const std::string core =
      "-problem post_bounce -mesh_cells 7,13,5 -coordinates " + GetParam() + few_bins;
  for (const char* options : {"",
                              "-reconstruction ppm -reference_axis 2 -boundary_upper "
                              "inflow,inflow,inflow -boundary_lower inflow,copy,reflect"}) {
    const std::vector<double> alone = FinishedRun(core + options)["/radiation/f"];
    EXPECT_LT(bound_violation(alone), 1e-12);
    for (const int ranks : {2, 3, 4}) {
      EXPECT_LT(largest_difference(FinishedRun(core + options, ranks)["/radiation/f"], alone),
                1e-14)
          << ranks << " ranks " << options;
    }
  }
}

TEST_P(EveryMesh, EquilibriumBetweenMirrorsStaysPut) {
  const Scratch scratch;
  const char* state = " 1e14 20 0.2 110 70 0.8 0.2 0 0 4 2\n";
  const std::string profile =
      scratch.write("uniform.txt", text("r_km density temperature electron_fraction mu_e mu_hat "
                                        "x_n x_p x_alpha x_heavy a_heavy z_heavy\n1",
                                        state, "9", state));
  for (const char* lower : {"0,0,0", "0.5,0.3,0.2"}) {
    const std::string box = text("-profile ", profile, " -coordinates ", GetParam(), few_bins,
                                 "-mesh_cells 4,3,3 -mesh_upper 3,1.2,1 -mesh_lower ", lower,
                                 " -boundary_lower reflect,reflect,reflect -boundary_upper "
                                 "reflect,reflect,reflect -ts_max_steps ");
    const std::vector<double> start = FinishedRun(box + "0")["/radiation/f"];
    EXPECT_GT(std::ranges::min(start), 1e-3);
    EXPECT_LT(largest_difference(FinishedRun(box + "40", 2)["/radiation/f"], start), 1e-12);
  }
}

INSTANTIATE_TEST_SUITE_P(Coordinates, EveryMesh,
                         testing::Values("cartesian", "cylindrical", "spherical"),
                         [](const auto& info) { return info.param; });

TEST(ThinBlocks, OneCellPerRankIsEnough) {
  for (const char* options : {"-reconstruction ppm", "-reconstruction ppm -boundary_upper inflow",
                              "-boundary_upper inflow"}) {
    const std::string core =
        text("-problem post_bounce -mesh_cells 4 -mesh_upper 40", few_bins, options);
    EXPECT_LT(
        largest_difference(FinishedRun(core, 4)["/radiation/f"], FinishedRun(core)["/radiation/f"]),
        1e-14)
        << options;
  }
}

TEST(Symmetry, ThatMakesNoSenseIsRefusedWithTheReason) {
  const Scratch scratch;
  for (const auto& [options, words] :
       {std::pair{"-mesh_cells 4,4 -phi_bins 1", "symmetric about the reference axis"},
        std::pair{"-coordinates cylindrical -phi_bins 1", "symmetric about the reference axis"},
        std::pair{"-reference_axis 3 -phi_bins 1", "symmetric about the reference axis"},
        std::pair{"-coordinates cartesian -mesh_cells 4,4 -phi_bins 2", "moves along y"},
        std::pair{"-mesh_cells 4,4 -mesh_upper 5,1 -phi_bins 5 -boundary_upper vacuum,reflect",
                  "mirror"},
        std::pair{"-mesh_lower 1 -boundary_lower periodic -boundary_upper periodic",
                  "cannot be joined"}}) {
    const Outcome outcome = launch(
        "nuboltz", text("-problem homogeneous_sphere -output ", scratch.path("out "), options));
    EXPECT_EQ(outcome.exit_code, 2) << options;
    EXPECT_TRUE(contains(outcome.printed, words));
  }
}

}  // namespace
}  // namespace nuboltz::test
