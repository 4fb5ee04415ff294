#include <helpers/checks.hpp>
#include <helpers/nulib_file.hpp>
#include <helpers/programs.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz::test {
namespace {

const std::string small_core =
    "-problem post_bounce -mesh_cells 17 -mesh_first_width 3 -energy_bins 6 -theta_bins 4 "
    "-ts_max_steps 12 ";

TEST(BuiltinRun, ThePapersFourMethodsGiveTheDefaultsF) {
  for (const char* mode : {"msmg", "ssmg", "sssg"}) {
    const std::string options = text(small_core, "-collision_mode ", mode, " ");
    const FinishedRun usual(options);
    EXPECT_LT(bound_violation(usual["/radiation/f"]), 1e-12);
    for (const char* method : {"low_rank_lu", "low_rank_jacobi", "full_lu", "full_jacobi"}) {
      const FinishedRun run(options + shipped_options(text("solver_", method)));
      EXPECT_TRUE(contains(run.printed(), "fallbacks to LU"));
      EXPECT_GT(run.summary({"collision", "linear_iterations"}), 0);
      EXPECT_LT(largest_difference(run["/radiation/f"], usual["/radiation/f"]), 1e-8)
          << mode << " " << method;
    }
  }
}

TEST(BuiltinRun, PetscsSolversGiveTheDefaultsF) {
  // On so few bins the energy correction magnifies a solver's error in the wide top bin 200 times.
  const std::string core = small_core + "-energy_correction false ";
  const FinishedRun usual(core);
  for (const char* options :
       {"-collision_jacobian full -pc_type lu", "-pc_type lu", "-ksp_type bicg -pc_type jacobi",
        "-snes_type anderson", "-snes_lag_jacobian 3", "-snes_monitor"}) {
    EXPECT_LT(
        largest_difference(FinishedRun(core + options)["/radiation/f"], usual["/radiation/f"]),
        1e-8)
        << options;
  }
}

// With GCC 16, ranks change f by 4e-16 without kernels, and by 2.5e-12 with the stiff ones.
TEST(BuiltinRun, RanksDoNotChangeF) {
  constexpr double limit = __GNUC__ == 12 ? 1e-14 : 5e-12;
  for (const char* options :
       {"", "-elastic_kernel exact -theta_bins 8", "-legendre_order 2 -phi_bins 4"}) {
    EXPECT_LT(largest_difference(FinishedRun(small_core + options, 3)["/radiation/f"],
                                 FinishedRun(small_core + options)["/radiation/f"]),
              limit)
        << options;
  }
}

TEST(BuiltinRun, UnitsDoNotChangeF) {
  const std::string mesh =
      "-problem post_bounce -energy_bins 6 -theta_bins 4 -ts_max_steps 12 -units ";
  EXPECT_LT(largest_difference(FinishedRun(mesh + "geometric")["/radiation/f"],
                               FinishedRun(mesh + "physical")["/radiation/f"]),
            1e-9);
}

TEST(BuiltinRun, ContinuesFromItsOwnSnapshot) {
  const FinishedRun half(small_core + "-ts_max_steps 6");
  const FinishedRun rest("-ts_max_steps 6 -initial_file " + half.file("final.h5"));
  EXPECT_LT(largest_difference(rest["/radiation/f"], FinishedRun(small_core)["/radiation/f"]),
            1e-13);
}

TEST(BuiltinRun, RefusesWhatItCannotDo) {
  const Scratch scratch;
  const std::string bare =
      "-profile " + scratch.write("bare.txt", "r_km density temperature\n1 1e12 5\n2 1e11 4\n");
  for (const auto& [options, words] : std::vector<std::pair<std::string, std::string>>{
           {bare, "mu_e"},
           {small_core + "-interactions beta,none", "none"},
           {small_core + "-interactions betta", "betta"},
           {small_core + "-collision_mode ssmg -ts_arkimex_type 3", "needs -collision_mode msmg"},
           {small_core + "-kernel_tolerance 1e-3", "-elastic_kernel exact"},
           {small_core + "-opacity_table absent.h5", "absent.h5"},
           {small_core + "-collision_jacobian full -theta_bins 300 -energy_bins 80", "too large"},
           {small_core + "-energy_bins 20000", "memory"},
           {"-problem curved_sphere -rates bruenn1985", "-rates"}}) {
    const Outcome outcome = launch("nuboltz", options + " -output " + scratch.path("out"));
    EXPECT_EQ(outcome.exit_code, 2) << options;
    EXPECT_TRUE(contains(outcome.printed, words));
  }
}

TEST(TableRun, FillsABoxAtTheTablesRateAndCountsWhatLiesOutside) {
  const Scratch scratch;
  const NulibTable table = synthetic_table();
  nulib_file(table).write(scratch.path("table.h5"));
  const UserFile box{{{"coordinates", "cartesian"}},
                     {{"/mesh/x1_faces", row({0, 1e6, 2e6})},
                      {"/matter/density", row({2e10, 10})},
                      {"/matter/temperature", filled({2}, 4)},
                      {"/matter/electron_fraction", filled({2}, 0.3)},
                      {"/radiation/f", filled({2, 3, table.bins(), 2, 1}, 0)}}};
  box.write(scratch.path("box.h5"));
  const std::string options =
      text("-initial_file ", scratch.path("box.h5"), " -opacity_table ", scratch.path("table.h5"));
  const FinishedRun run(options + " -interactions beta -ts_max_time 1e-9", 2);
  EXPECT_EQ(run["/momentum/energy_faces"], table.energy_faces);
  EXPECT_EQ(run.summary({"rates", "density_below_table"}), 1);
  const double opacity = synthetic::absorption({2e10, 4, 0.3}, 0, table.energies[3]);
  EXPECT_NEAR(run["/radiation/f"][6] /
                  (run["/rates/equilibrium_f"][3] * opacity * constants::light_speed * 1e-12),
              1, 1e-5);
  const FinishedRun alone(options + " -ts_max_time 1");
  EXPECT_GT(alone.summary({"collision", "solves"}), 0);

  // The second rank has only the first one's table, in memory that they share.
  const FinishedRun shared(options + " -ts_max_time 1", 2);
  EXPECT_LT(largest_difference(shared["/radiation/f"], alone["/radiation/f"]), 1e-13);
  EXPECT_FALSE(contains(shared.printed(), "holds a copy"));
}

TEST(Chimera, ProfileRunsWithAllInteractions) {
  if (data_file("").empty()) {
    GTEST_SKIP() << no_data;
  }
  const FinishedRun run("-ts_max_steps 60 -profile '" + data_file("chimera/post_bounce_100ms.txt") +
                        "'");
  EXPECT_TRUE(contains(run.printed(), "msmg"));
  EXPECT_EQ(run.summary({"collision", "solves"}), 2 * 60 * 212);
  const std::vector<double> f = run["/radiation/f"];
  EXPECT_LT(bound_violation(f), 1e-12);
  // The centre is in equilibrium, with mu = 151.4 MeV at 13.28 MeV.
  const double energy = run["/momentum/energy"][16];
  EXPECT_NEAR(f[std::size_t{16} * 16], 1 / (1 + std::exp((energy - 151.4) / 13.28)), 0.01);
}

}  // namespace
}  // namespace nuboltz::test
