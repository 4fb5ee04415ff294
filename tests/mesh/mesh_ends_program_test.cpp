#include <helpers/checks.hpp>
#include <helpers/cores.hpp>
#include <helpers/programs.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/faces.hpp>

namespace nuboltz::test {
namespace {

TEST(RoundedAngles, LeaveAUniformFieldAsItIs) {
  for (const auto& [theta, phi] : {std::pair{3.14, 6.283}, {1.5708, 6.28}, {3.1416, 1.57}}) {
    const UserFile file{{{"coordinates", "spherical"}},
                        {{"/mesh/x1_faces", row(uniform_faces(0, 4, 4))},
                         {"/mesh/x2_faces", row(uniform_faces(0, theta, 4))},
                         {"/mesh/x3_faces", row(uniform_faces(0, phi, 4))},
                         {"/radiation/f", filled({4, 4, 4, 1, 1, 4, 4}, 0.5)}}};
    const Scratch scratch;
    const std::string options = state_option(scratch, file) + "-ts_max_steps 1";
    const FinishedRun run(options);
    EXPECT_TRUE(contains(run.printed(), "are stretched"));
    // Only the outer wall is open, and one step does not reach the first of the four radii.
    const std::vector<double> f = run["/radiation/f"];
    for (std::size_t bin = 0; bin < f.size(); ++bin) {
      ASSERT_NEAR(f[bin], 0.5, bin / 16 % 4 == 0 ? 1e-12 : 0.5) << theta << ", " << phi;
    }
  }
}

TEST(RoundedAngles, OtherEndsAreNamedAsWalls) {
  const FinishedRun run(
      "-problem homogeneous_sphere -mesh_cells 8,4 -mesh_lower 0,0.1 -mesh_upper 3,3 -ts_max_steps "
      "0");
  EXPECT_TRUE(contains(run.printed(), "the wall at theta = 0.1 is vacuum"));
}

TEST(LateFirstRow, IsFilledInToTheCentre) {
  const Scratch scratch;
  const FinishedRun run(profile_option(scratch,
                                       "r_km density temperature electron_fraction\n8 1e14 12 "
                                       "0.3\n9 5e13 12 0.2\n10 1e13 10 0.2\n") +
                        "-ts_max_steps 0");
  EXPECT_EQ(run["/mesh/x1_faces"][0], 0);
  EXPECT_NEAR(run["/matter/density"][0] / 1e14, 1, 1e-12);
  EXPECT_TRUE(contains(run.printed(), "8 cells inside are filled"));
}

/// Baryons, electrons and internal energy of a spherical run, up to a factor.
Vector3 matter_totals(const FinishedRun& run) {
  const std::vector<double> faces = run["/mesh/x1_faces"];
  const std::array fields{run["/matter/density"], run["/spacetime/conformal_factor"],
                          run["/matter/velocity"], run["/matter/electron_fraction"],
                          run["/matter/specific_energy"]};
  Vector3 totals{};
  for (Index cell = 0; cell < cell_count(faces); ++cell) {
    const double mass = (std::pow(faces[cell + 1], 3) - std::pow(faces[cell], 3)) *
                        fields[0][cell] * std::pow(fields[1][cell], 6) /
                        std::sqrt(1 - std::pow(fields[2][3 * cell], 2));
    totals = {totals[0] + mass, totals[1] + mass * fields[3][cell],
              totals[2] + mass * fields[4][cell]};
  }
  return totals;
}

TEST(ResampledSnapshot, KeepsBaryonsElectronsAndEnergyOrIsRefused) {
  const std::string rest = " -matter coupled -ts_max_steps 0";
  const FinishedRun origin("-problem post_bounce -metric matter -energy_bins 4 -theta_bins 2" +
                           rest);
  const std::string start = "-initial_file " + origin.file("final.h5");
  const Vector3 expected = matter_totals(origin);
  for (const auto& [mesh, ranks] : {std::pair{" -mesh_cells 40 -mesh_first_width 2", 1},
                                    {" -mesh_cells 333 -mesh_first_width 0.2", 3}}) {
    const Vector3 found = matter_totals(FinishedRun(text(start, mesh, rest), ranks));
    for (Index kind = 0; kind < 3; ++kind) {
      EXPECT_NEAR(found[kind] / expected[kind], 1, 1e-9) << mesh << ", " << kind;
    }
  }
  const Scratch scratch;
  const Outcome coarse = launch("nuboltz", start + " -mesh_cells 6 -output " + scratch.path("run"));
  EXPECT_EQ(coarse.exit_code, 2);
  EXPECT_TRUE(contains(coarse.printed, "energy of compression"));
}

}  // namespace
}  // namespace nuboltz::test
