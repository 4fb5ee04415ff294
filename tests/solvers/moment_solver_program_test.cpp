#include <gtest/gtest.h>

#include <helpers/checks.hpp>
#include <helpers/profiles.hpp>

namespace nuboltz::test {
namespace {

constexpr const char* moments_path = "/radiation/spectral_moments";
constexpr const char* small_core =
    "-problem post_bounce -mesh_cells 30 -mesh_first_width 2 -energy_bins 6 ";

double largest_relative_difference(const std::vector<double>& left, std::vector<double> right) {
  std::ranges::transform(left, right, right.begin(), std::divides());
  return largest_difference(right, std::vector<double>(right.size(), 1));
}

TEST(MomentSolver, GivesTheSameOnRanksAndThreadsAndAfterARestart) {
  for (const std::string& options :
       {text(small_core, "-matter coupled"),
        text(small_core, "-mesh_cells 12,6 -reconstruction ppm"),
        shipped_options("schwarzschild_redshift") + "-mesh_cells 24 -energy_bins 12",
        shipped_options("shadow") + "-mesh_cells 16,8",
        std::string("-problem iron_core -matter dynamic -mesh_cells 40 -energy_bins 6")}) {
    const std::string m1 = options + " -transport m1 -balance false -ts_max_time 1000 ";
    const FinishedRun whole(m1 + "-ts_max_steps 8");
    const FinishedRun parted(m1 + "-ts_max_steps 4 -threads 2");
    const Outcome outcome =
        launch("nuboltz", "-threads 1 -ts_max_steps 8 -restart " + parted.file("final.h5"), 2);
    ASSERT_EQ(outcome.exit_code, 0) << outcome.printed;
    EXPECT_LT(largest_difference(parted[moments_path], whole[moments_path]), 1e-12) << options;
    for (const char* total : {"number", "energy"}) {
      EXPECT_LT(std::abs(parted.summary({"ledger", total, "relative_remainder"})), 1e-13)
          << options;
    }
  }
}

TEST(MomentSolver, FollowsBoltzmannThroughBounceInImplicitSteps) {
  const std::string collapse =
      shipped_options("collapse") +
      "-problem iron_core -mesh_cells 60 -refinement_width 1.5 "
      "-energy_bins 10 -theta_bins 6 -time_after_bounce 0.1 -ts_rtol 0.02 ";
  const FinishedRun boltzmann(collapse);
  const FinishedRun moments(collapse + "-transport m1");
  // Round-off can change the sequence of steps. With that, Yl differs by 0.8 to 1.0%, and the
  // entropy by 0.7 to 1.5%.
  for (const auto& [name, limit] :
       {std::pair{"time", 1e-4}, {"central_yl", 0.0105}, {"central_entropy", 0.016}}) {
    EXPECT_NEAR(moments.summary({"bounce", name}) / boltzmann.summary({"bounce", name}), 1, limit)
        << name;
  }
  for (const char* total : {"number", "energy"}) {
    EXPECT_LT(std::abs(moments.summary({"ledger", total, "relative_remainder"})), 1e-13);
  }
  // By then the trapped neutrinos bear part of the core's weight.
  const FinishedRun later(text("-restart ", moments.file("bounce.h5")));
  EXPECT_LT(largest_relative_difference(later["/matter/density"], moments["/matter/density"]),
            1e-9);
}

TEST(MomentSolver, KeepsASphericalFieldSphericalInTwoAndThreeDimensions) {
  const std::string core =
      text(small_core, "-transport m1 -ts_dt 2e-5 -ts_max_steps 20 -merge_angle 0 ");
  const std::vector<double> line = FinishedRun(core)["/radiation/energy_density"];
  for (const auto& [cells, lines] : {std::pair{"30,4", 4}, std::pair{"30,4,4", 16}}) {
    std::vector<double> expected;
    for (int copy = 0; copy < lines; ++copy) {
      expected.insert(expected.end(), line.begin(), line.end());
    }
    const std::vector<double> found =
        FinishedRun(core + "-mesh_cells " + cells)["/radiation/energy_density"];
    EXPECT_LT(largest_difference(found, expected) / std::ranges::max(line), 1e-9) << cells;
  }
}

TEST(MomentSolver, StationaryFieldIsWhatStepsOfEitherKindKeep) {
  const FinishedRun stationary(
      text(small_core, "-transport m1 -steady_state -steady_state_tolerance 1e-7"));
  for (const char* steps : {"-ts_max_steps 100", "-streaming implicit -ts_max_time 5"}) {
    const FinishedRun later(
        text("-transport m1 -initial_file ", stationary.file("final.h5"), " ", steps));
    EXPECT_LT(largest_relative_difference(later["/radiation/energy_density"],
                                          stationary["/radiation/energy_density"]),
              2.2e-5)
        << steps;
  }
}

TEST(MomentSolver, StartsFromBoltzmannsSnapshotAndTheReverse) {
  const FinishedRun boltzmann(text(small_core, "-theta_bins 8 -steady_state"));
  const FinishedRun moments("-transport m1 -ts_max_steps 0 -initial_file " +
                            boltzmann.file("final.h5"));
  const FinishedRun back("-ts_max_steps 0 -initial_file " + moments.file("final.h5"));
  for (const FinishedRun* run : {&moments, &back}) {
    EXPECT_LT(largest_relative_difference((*run)["/radiation/energy_density"],
                                          boltzmann["/radiation/energy_density"]),
              1e-9);
    EXPECT_LT(largest_relative_difference(of_species((*run)["/radiation/flux"], 0, 3),
                                          of_species(boltzmann["/radiation/flux"], 0, 3)),
              1e-6);
  }
  EXPECT_LT(bound_violation(back["/radiation/f"]), 1e-15);
}

TEST(MomentSolver, RefusesWhatItCannotDoByName) {
  const FinishedRun moments(text(small_core, "-transport m1 -ts_max_steps 1"));
  const std::string snapshot = moments.file("final.h5");
  for (const auto& [options, words] :
       {std::pair{text(small_core, "-closure wilson"), "needs -transport m1"},
        std::pair{text(small_core, "-transport m1 -closure_file ", snapshot),
                  "take the snapshot of a Boltzmann run"},
        std::pair{text("-problem iron_core -matter dynamic -transport m1 -closure_file ", snapshot),
                  "-closure_file: holds"},
        std::pair{text("-transport boltzmann -restart ", snapshot),
                  "-initial_file starts a new run"}}) {
    const Outcome outcome = launch("nuboltz", options + " -output " + moments.file("refused"));
    EXPECT_EQ(outcome.exit_code, 2);
    EXPECT_TRUE(contains(outcome.printed, words));
  }
}

TEST(PapersIntegrator, ConservesWithMatterThatRespondsAndMoves) {
  const std::string collapse =
      "-problem iron_core -matter dynamic -mesh_cells 40 -energy_bins 8 -theta_bins 4 -ts_max_time "
      "3 ";
  for (const auto& [options, limit] :
       {std::pair{collapse, 8e-9},
        std::pair{text(small_core, "-theta_bins 4 -matter coupled -ts_max_time 0.1 "), 1.2e-4}}) {
    const FinishedRun usual(options);
    const FinishedRun papers(options + "-ts_arkimex_type l2");
    for (const char* total : {"number", "energy"}) {
      EXPECT_LT(std::abs(papers.summary({"ledger", total, "relative_remainder"})), 1e-13)
          << options;
    }
    EXPECT_LT(
        largest_relative_difference(papers["/matter/temperature"], usual["/matter/temperature"]),
        limit)
        << options;
  }
}

}  // namespace
}  // namespace nuboltz::test
