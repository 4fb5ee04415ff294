#include <filesystem>
#include <functional>
#include <helpers/checks.hpp>
#include <helpers/programs.hpp>

namespace nuboltz::test {
namespace {

class BadInput : public testing::Test {
 protected:
  BadInput() { std::filesystem::create_directory(scratch.path("out")); }

  /// Exit code 2, one message with these words, and the earlier output untouched.
  void expect_refusal(const std::string& arguments, const std::string& words, int ranks = 1) {
    SCOPED_TRACE(arguments);
    const std::string earlier = scratch.write("out/final.h5", "earlier");
    const Outcome outcome =
        launch("nuboltz", "-overwrite -output " + scratch.path("out ") + arguments, ranks);
    EXPECT_EQ(outcome.exit_code, 2);
    EXPECT_TRUE(contains(outcome.printed, words));
    EXPECT_EQ(outcome.printed.find("nuboltz: error"), outcome.printed.rfind("nuboltz: error"));
    EXPECT_EQ(contents_of(earlier), "earlier");
  }

  std::string spoiled(const std::function<void(UserFile&)>& spoil) {
    UserFile star = small_star(12);
    spoil(star);
    star.write(scratch.path("star.h5"));
    return "-initial_file " + scratch.path("star.h5");
  }

  Scratch scratch;
};

TEST_F(BadInput, InOptions) {
  for (const auto& [options, words] : std::vector<std::pair<std::string, std::string>>{
           {"-mesh_cels 8", "nearest known one is -mesh_cells"},
           {"-snes_monitr", "nearest known one is -snes_monitor"},
           {"-beam_mass 2", "-beam_mass: nothing in this run reads it"},
           {"-cfl nan", "-cfl"},
           {"-snes_rtol nan", "-snes_rtol"},
           {"-log_view nonsense", "-log_view"},
           {"-mesh_first_width 1e-300", "-mesh_first_width"},
           {"-ts_dt 10", "-ts_dt"},
           {"-species 5", "-species"},
           {"-mesh_upper 1,2", "-mesh_upper"},
           {"-energy_min 9 -energy_max 3", "-energy_m"},
           {"-ts_type beuler", "would drop"},
           {"-ts_arkimex_fully_implicit", "would drop"},
           {"-pc_type nonsense", "nonsense"},
           {"-options_file absent.opts", "absent.opts"},
           {"-profile also.txt", "exactly one"},
           {"-mesh_cells 4294967297", "phase-space cells"},
           {"-mesh_cells 90000,90000,90000", "phase-space cells"}}) {
    expect_refusal("-problem homogeneous_sphere " + options, words);
  }
}

TEST_F(BadInput, InAStateFile) {
  expect_refusal(spoiled([](UserFile& star) { star.attributes.clear(); }), "coordinates");
  expect_refusal(spoiled([](UserFile& star) { star.datasets["/mesh/x1_faces"].values[3] = 0; }),
                 "/mesh/x1_faces");
  expect_refusal(
      spoiled([](UserFile& star) { star.datasets["/spacetime/lapse"] = filled({11}, 1); }),
      "/spacetime/lapse");
  expect_refusal(
      spoiled([](UserFile& star) { star.datasets["/opacity/scattering"].values[7] = -1; }),
      "/opacity/scattering[0, 1, 2]");
  expect_refusal(spoiled([](UserFile& star) {
                   star.datasets["/radiation/f"] = filled({12, 3, 5, 4, 1}, 2);
                 }),
                 "/radiation/f");
  expect_refusal(spoiled([](UserFile& star) {
                   star.datasets["/momentum/energy"] = row({2, 6, 12, 40, 50});
                 }),
                 "/momentum/energy[3]");
  expect_refusal(spoiled([](UserFile& /*star*/) {}) + " -mesh_upper 100", "-mesh_upper");
  std::filesystem::resize_file(scratch.path("star.h5"), 5000);
  expect_refusal("-initial_file " + scratch.path("star.h5"), "truncated");
}

TEST_F(BadInput, ThatOnlyTheLastRankSees) {
  expect_refusal(spoiled([](UserFile& star) { star.datasets["/matter/density"].values[11] = NAN; }),
                 "/matter/density[11]", 3);
  expect_refusal(spoiled([](UserFile& star) { star.datasets["/matter/velocity"].values[33] = -1; }),
                 "/matter/velocity[11] has |v| = 1", 2);
}

}  // namespace
}  // namespace nuboltz::test
