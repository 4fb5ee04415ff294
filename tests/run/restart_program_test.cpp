#include <gtest/gtest.h>

#include <filesystem>
#include <helpers/checks.hpp>
#include <helpers/programs.hpp>
#include <nuboltz/files/hdf5_reader.hpp>
#include <nuboltz/support/text_file.hpp>

namespace nuboltz::test {
namespace {

constexpr const char* f_path = "/radiation/f";

class Restart : public testing::Test {
 protected:
  Restart() { small_star(23).write(scratch.path("a star.h5")); }

  [[nodiscard]] std::string out(const std::string& name = "") const {
    return scratch.path("out/" + name);
  }

  /// Starts a run that has no end in reach, and acts once it has begun. $! is its process.
  [[nodiscard]] Outcome interrupt(const std::string& options, const std::string& action) const {
    return in_shell(text("nuboltz ", star, "-ts_max_steps 1000000000 -output ", out(), " ", options,
                         " &\n", "while [ ! -s ", out("history.csv"),
                         " ] && kill -0 $!; do sleep 0.02; done\n", action, "; wait $!"));
  }

  Scratch scratch;
  std::string star = "-initial_file '" + scratch.path("a star.h5") + "' -theta_bins 6 ";
};

Index step_of(const std::string& snapshot) {
  return std::lround(hdf5::Reader(snapshot).number_attribute("/", "step").value());
}

TEST_F(Restart, GoesOnExactlyInItsFolderOnOtherRanks) {
  const std::string options = star + "-ts_max_time 0.03 -output_every 0.01 -boundary_upper inflow";
  const FinishedRun whole(options);
  const FinishedRun again(options, 2);
  std::filesystem::remove(scratch.path("a star.h5"));
  const Outcome outcome = launch("nuboltz", "-restart " + again.file("snapshot_0001.h5"), 3);
  ASSERT_EQ(outcome.exit_code, 0) << outcome.printed;
  EXPECT_LT(largest_difference(again[f_path], whole[f_path]), 1e-14);
  EXPECT_EQ(again.summary({"steps"}), whole.summary({"steps"}));
  EXPECT_LT(std::abs(again.summary({"ledger", "energy", "relative_remainder"})), 1e-13);
  EXPECT_EQ(read_text_lines(again.file("history.csv")).size(),
            read_text_lines(whole.file("history.csv")).size());
  EXPECT_EQ(step_of(again.file("snapshot_0002.h5")),
            step_of(again.file("previous_1/snapshot_0002.h5")));
  EXPECT_TRUE(std::filesystem::exists(again.file("snapshot_0000.h5")));
}

TEST_F(Restart, KeepsEveryKindOfMatterAndSource) {
  const std::string few = " -energy_bins 6 -theta_bins 4 ";
  for (const auto& [options, steps] :
       {std::pair{"-problem post_bounce -mesh_cells 30 -mesh_first_width 2 -matter coupled "
                  "-hold_velocity" +
                      few,
                  6},
        std::pair{shipped_options("schwarzschild_redshift") + "-mesh_cells 24 -energy_bins 12 ", 6},
        std::pair{star + "-ts_arkimex_type l2 ", 6},
        std::pair{star + "-mesh_cells 8,4 -phi_bins 4 -ts_type lowstorage ", 4},
        std::pair{"-problem iron_core -matter dynamic -mesh_cells 40 -mesh_upper 2000 "
                  "-mesh_first_width 30 "
                  "-interactions beta,elastic" +
                      few,
                  15}}) {
    const FinishedRun whole(text(options, "-ts_max_steps ", 2 * steps));
    const FinishedRun half(text(options, "-ts_max_steps ", steps));
    const FinishedRun rest(text("-restart ", half.file("final.h5"), " -ts_max_steps ", 2 * steps),
                           2);
    EXPECT_LT(largest_difference(rest[f_path], whole[f_path]), 1e-11) << options;
    EXPECT_NEAR(rest.summary({"time"}) / whole.summary({"time"}), 1, 1e-12) << options;
    if (contains(options, "dynamic")) {
      EXPECT_GE(half.summary({"matter", "regrids"}), 1);
      EXPECT_LT(std::abs(rest.summary({"matter", "total_lepton_number_error"})), 1e-13);
    }
  }
}

TEST_F(Restart, FollowsASignalOrTheWallTime) {
  for (const auto& [options, action, cause] :
       {std::array{"", "kill -TERM $!", "SIGTERM"}, std::array{"", "kill -INT $!", "SIGINT"},
        std::array{"-wall_time 0.001", ":", "-wall_time"}}) {
    std::filesystem::remove_all(out());
    const Outcome outcome = interrupt(options, action);
    ASSERT_EQ(outcome.exit_code, 0) << outcome.printed;
    EXPECT_TRUE(contains(outcome.printed, text("Stopped by ", cause)));
    EXPECT_FALSE(std::filesystem::exists(out("final.h5")));
    const std::string end =
        text(" -wall_time 1e6 -ts_max_steps ", step_of(out("snapshot_0000.h5")) + 3);
    EXPECT_EQ(FinishedRun("-restart " + out("snapshot_0000.h5") + end)[f_path],
              FinishedRun(star + end)[f_path]);
  }
}

TEST_F(Restart, FindsOnlyWholeSnapshotsAfterAKill) {
  const Outcome outcome = interrupt("-ts_max_time 1 -output_every 1e-4",
                                    text("while [ ! -s ", out("snapshot_0003.h5"),
                                         " ] && kill -0 $!; do sleep 0.01; done; kill -KILL $!"));
  EXPECT_EQ(outcome.exit_code, 128 + 9);
  int snapshots = 0;
  for (const std::filesystem::path& path : std::filesystem::directory_iterator(out())) {
    if (path.extension() == ".h5") {
      EXPECT_LT(bound_violation(read_dataset(path, f_path)), 1e-14) << path;
      ++snapshots;
    }
  }
  EXPECT_GE(snapshots, 4);
}

TEST_F(Restart, KeepsItsSnapshotWhenNothingMoreFits) {
  const FinishedRun first(star + "-ts_max_steps 2");
  const std::string before = contents_of(first.file("final.h5"));
  const Outcome outcome = in_shell(
      text("ulimit -f 80; nuboltz -ts_max_steps 4 -overwrite -restart ", first.file("final.h5")));
  EXPECT_EQ(outcome.exit_code, 1) << outcome.printed;
  EXPECT_TRUE(contains(outcome.printed, "cannot be written"));
  EXPECT_EQ(contents_of(first.file("final.h5")), before);
}

TEST_F(Restart, RefusesWhatCannotGoOn) {
  const FinishedRun run(star + "-ts_max_time 0.002 -output_every 0.001 -output_f false");
  EXPECT_FALSE(hdf5::Reader(run.file("snapshot_0001.h5")).has(f_path));
  small_star(4).write(scratch.path("newer.h5"), {{"format_version", 3}});
  for (const auto& [options, words] :
       {std::pair{run.file("snapshot_0001.h5"), "holds no f"},
        std::pair{run.file("final.h5") + " -theta_bins 8", "-theta_bins: a restart keeps"},
        std::pair{"'" + scratch.path("a star.h5") + "'", "-initial_file starts from it"},
        std::pair{scratch.path("newer.h5"), "format_version 3"},
        std::pair{scratch.path("none.h5"), "none.h5"}}) {
    const Outcome outcome = launch("nuboltz", "-restart " + options);
    EXPECT_EQ(outcome.exit_code, 2);
    EXPECT_TRUE(contains(outcome.printed, words));
  }
}

TEST_F(Restart, LeavesAnotherRunsFilesWhole) {
  const FinishedRun first(star + "-ts_max_steps 2");
  const FinishedRun other(star + "-ts_max_steps 3 -cfl 0.3");
  const std::string history = contents_of(other.file("history.csv"));
  EXPECT_EQ(launch("nuboltz", text("-ts_max_steps 4 -restart ", first.file("final.h5"), " -output ",
                                   other.file("")))
                .exit_code,
            0);
  EXPECT_EQ(contents_of(other.file("previous_1/history.csv")), history);
  EXPECT_EQ(step_of(other.file("previous_1/final.h5")), 3);
  EXPECT_TRUE(
      contents_of(other.file("history.csv")).starts_with(contents_of(first.file("history.csv"))));
}

TEST_F(Restart, NeverDeletesWhatItStartsFrom) {
  const FinishedRun run(star + "-ts_max_steps 2");
  const std::string first = contents_of(run.file("final.h5"));
  EXPECT_EQ(launch("nuboltz", text("-ts_max_steps 1 -overwrite -initial_file ",
                                   run.file("final.h5"), " -output ", run.file("")))
                .exit_code,
            0);
  EXPECT_EQ(contents_of(run.file("previous_1/final.h5")), first);

  ASSERT_EQ(interrupt("-ts_max_time 0.03 -output_every 0.01 -output_f false -wall_time 1e-6", ":")
                .exit_code,
            0);
  const std::string stopped = contents_of(out("snapshot_0001.h5"));
  EXPECT_EQ(launch("nuboltz", "-wall_time 1e6 -restart " + out("snapshot_0001.h5")).exit_code, 0);
  EXPECT_EQ(contents_of(out("snapshot_0001.h5")), stopped);
}

// These files must never be written anew.
TEST(FormatVersion1, OpensAndGoesOn) {
  for (const char* name : {"dynamic", "coupled"}) {
    const std::string path = source_file(text("tests/data/version_1_", name, ".h5"));
    EXPECT_EQ(
        FinishedRun("-interactions none -ts_max_steps 0 -initial_file '" + path + "'")[f_path],
        read_dataset(path, f_path));
    const FinishedRun later(text("-restart '", path, "' -ts_max_steps ", step_of(path) + 2));
    EXPECT_GT(later.summary({"time"}), hdf5::Reader(path).number_attribute("/", "time").value());
    EXPECT_LT(std::abs(later.summary({"ledger", "number", "relative_remainder"})), 1e-12);
    EXPECT_LT(std::abs(later.summary({"matter", "total_lepton_number_error"})), 1e-12);
  }
}

}  // namespace
}  // namespace nuboltz::test
