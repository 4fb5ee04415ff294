#include <gtest/gtest.h>

#include <helpers/verification.hpp>
#include <nuboltz/support/text.hpp>

namespace nuboltz::test {
namespace {

// The ranges span published collapses of 15 Msun stars, with several equations of state.
TEST(IronCore, BouncesAndConserves) {
  if (!is_full_size()) {
    GTEST_SKIP() << "share/quickstart verify runs it";
  }
  const PaperRun run("collapse_to_bounce", "",
                     "-problem iron_core -mesh_cells 80 -mesh_upper 3000 -refinement_width 0.9 "
                     "-energy_bins 12 -theta_bins 6 -time_after_bounce 15");
  const auto bounce = [&](const char* name) { return run.summary({"bounce", name}); };
  expect_below("Iron core: central density at bounce, from 3.9e14",
               bounce("central_density") - 3.9e14, 0.9e14);
  expect_below("Iron core: central Yl at bounce, from 0.34", bounce("central_yl") - 0.34, 0.03);
  expect_below("Iron core: mass inside the shock, from 0.52 Msun", bounce("shock_mass") - 0.52,
               0.08);
  expect_above("Iron core: shock radius after 15 ms [km]", run.summary({"matter", "shock_radius"}),
               60);
  expect_below("Iron core: change of the trapped central Yl since bounce",
               run.summary({"matter", "central_yl"}) - bounce("central_yl"), 0.003);
  expect_below("Iron core: baryon number", run.summary({"matter", "baryon_number_error"}), 1e-9);
  expect_below("Iron core: lepton number", run.summary({"matter", "total_lepton_number_error"}),
               1e-9);
  expect_below("Iron core: energy [erg]", run.summary({"matter", "total_energy_error"}), 1e50);
}

TEST(IronCore, BouncesOnACoarseGrid) {
  const std::string core =
      shipped_options("collapse_to_bounce") +
      "-problem iron_core -mesh_cells 48 -mesh_upper 2000 -refinement_width 1.5 "
      "-energy_bins 8 -theta_bins 4 -time_after_bounce 2";
  const FinishedRun run(core);
  const FinishedRun implicit(core + " -streaming implicit");
  for (const auto& [group, name, limit] : {std::tuple{"bounce", "time", 1e-3},
                                           {"bounce", "central_yl", 1e-3},
                                           {"bounce", "central_entropy", 0.0075},
                                           {"matter", "shock_radius", 0.025}}) {
    expect_below(text("Coarse iron core: implicit against explicit ", name),
                 implicit.summary({group, name}) / run.summary({group, name}) - 1, limit);
  }
  expect_below("Coarse iron core: central density at bounce, from 3.9e14",
               run.summary({"bounce", "central_density"}) - 3.9e14, 0.9e14);
  expect_below("Coarse iron core: central Yl at bounce, from 0.34",
               run.summary({"bounce", "central_yl"}) - 0.34, 0.03);
  expect_above("Coarse iron core: shock radius after 2 ms [km]",
               run.summary({"matter", "shock_radius"}), 25);
  expect_below("Coarse iron core: lepton number",
               run.summary({"matter", "total_lepton_number_error"}), 1e-13);
  expect_below("Coarse iron core: energy through the grid's top over that radiated",
               run.summary({"ledger", "energy", "out_energy_upper"}) /
                   run.summary({"ledger", "energy", "out_x1_upper"}),
               1.3e-5);
}

}  // namespace
}  // namespace nuboltz::test
