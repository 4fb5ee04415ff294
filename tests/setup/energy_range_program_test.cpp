#include <helpers/checks.hpp>
#include <helpers/cores.hpp>
#include <helpers/programs.hpp>

namespace nuboltz::test {
namespace {

class HotCore : public testing::Test {
 protected:
  Scratch scratch;
  std::string core =
      profile_option(scratch,
                     "r_km density temperature electron_fraction\n"
                     "0 4.5e14 14 0.27\n11 1.1e14 40 0.15\n20 3e12 10 0.1\n40 2e10 5 0.12\n") +
      "-metric matter -mesh_cells 32 -theta_bins 4 -ts_max_time 0.2 ";
};

TEST_F(HotCore, GetsAGridThatHoldsItsSpectra) {
  const FinishedRun run(core);
  EXPECT_GE(run["/momentum/energy_faces"].back(), 450);
  EXPECT_LT(run.summary({"top_bin_share"}), 0.01);
  EXPECT_FALSE(contains(run.printed(), "Warning"));
}

TEST_F(HotCore, LosesNothingThroughATopThatIsTooLowAndSaysSoInTime) {
  const FinishedRun run(core + "-energy_max 250");
  const double radiated = run.summary({"ledger", "energy", "out_x1_upper"});
  EXPECT_LT(std::abs(run.summary({"ledger", "energy", "out_energy_upper"})), 1e-6 * radiated);
  EXPECT_GT(std::abs(run.summary({"returned_from_top", "energy"})), 1e-6 * radiated);
  EXPECT_NEAR(run.summary({"ledger", "energy", "relative_remainder"}), 0, 1e-13);
  EXPECT_LT(run.printed().find("top energy bin"), run.printed().find("100%"));
}

TEST_F(HotCore, NeedsNoFallbackOnAHighGrid) {
  EXPECT_EQ(FinishedRun(core + "-energy_max 1000").summary({"collision", "fallbacks"}), 0);
}

TEST_F(HotCore, GoesOnWithMoreBinsAndConserves) {
  const FinishedRun first(core + "-energy_max 250 -matter coupled");
  const std::string restart = "-restart " + first.file("final.h5") + " -ts_max_time 0.3 ";
  const FinishedRun second(restart + "-energy_max 600", 2);
  const std::vector<double> before = first["/momentum/energy_faces"];
  const std::vector<double> after = second["/momentum/energy_faces"];
  ASSERT_GT(after.size(), before.size());
  EXPECT_TRUE(std::equal(before.begin(), before.end(), after.begin()));
  EXPECT_EQ(after.back(), 600);
  EXPECT_LT(second.summary({"top_bin_share"}), 0.01);
  EXPECT_NEAR(second.summary({"matter", "relative_energy_error"}), 0, 1e-12);
  EXPECT_NEAR(second.summary({"matter", "total_lepton_number_error"}), 0, 1e-12);
  EXPECT_EQ(FinishedRun("-restart " + second.file("final.h5") +
                        " -ts_max_time 0.31")["/momentum/energy_faces"],
            after);
  EXPECT_TRUE(
      contains(launch("nuboltz", restart + "-energy_max 200").printed, "can only add more"));
}

}  // namespace
}  // namespace nuboltz::test
