#include <filesystem>
#include <helpers/checks.hpp>
#include <helpers/programs.hpp>
#include <nuboltz/petsc/options.hpp>

namespace nuboltz::test {
namespace {

class RunFolder : public testing::Test {
 protected:
  RunFolder() { small_star(9).write(scratch.path("star.h5")); }

  [[nodiscard]] std::string out(const std::string& name = "") const {
    return scratch.path("out/" + name);
  }
  [[nodiscard]] bool has(const std::string& name) const {
    return std::filesystem::exists(out(name));
  }
  [[nodiscard]] Outcome run(const std::string& options, int ranks = 1) const {
    return launch("nuboltz", star + options, ranks);
  }

  /// Starts a run without an end, runs the commands, and kills the run.
  [[nodiscard]] Outcome beside_a_run(const std::string& commands) const {
    return in_shell(text("nuboltz ", star, "-ts_max_steps 1000000000 >/dev/null &\n",
                         "while [ ! -s ", out("history.csv"),
                         " ] && kill -0 $!; do sleep 0.02; done\n", commands,
                         "; code=$?; kill -KILL $!; wait $!; exit $code"));
  }

  /// Each file holds its own name.
  void add_user_files(const std::vector<std::string>& names) const {
    for (const std::string& name : names) {
      std::filesystem::create_directories(std::filesystem::path(out(name)).parent_path());
      ASSERT_EQ(contents_of(scratch.write("out/" + name, name)), name);
    }
  }

  Scratch scratch;
  std::string star = text("-initial_file ", scratch.path("star.h5"),
                          " -theta_bins 4 -ts_max_steps 3 -output ", out(), " ");
};

TEST_F(RunFolder, AdmitsOneRunAndOutlivesItsKill) {
  const Outcome second = beside_a_run("nuboltz -overwrite " + star);
  EXPECT_EQ(second.exit_code, 2);
  EXPECT_TRUE(contains(second.printed, "in use by another run (process "));
  EXPECT_TRUE(has("history.csv"));

  add_user_files({"final.h5.partial", "snapshot_0007.h5.partial", "mine.partial"});
  const Outcome third = run("", 2);
  EXPECT_EQ(third.exit_code, 0);
  EXPECT_TRUE(contains(third.printed, "its lock has been taken over"));
  EXPECT_TRUE(has("previous_1/history.csv") && has("mine.partial"));
  EXPECT_FALSE(has(".nuboltz.lock") || has("snapshot_0007.h5.partial"));
}

TEST_F(RunFolder, LeavesAUsersFilesWhereTheyAre) {
  const std::vector<std::string> mine{
      "xdmf/view.pvsm",    "xdmf/final.png", "xdmf/snapshot_0009.py", "xdmf/more/final.h5",
      "snapshot_0001.png", "notes.txt",      "snapshot_20240101.h5",  "snapshot_00001.h5"};
  add_user_files(mine);
  for (const char* options : {"-output_every 1e-3", "-output_every 1e-3", "-overwrite"}) {
    ASSERT_EQ(run(options).exit_code, 0);
    for (const std::string& name : mine) {
      EXPECT_EQ(contents_of(out(name)), name) << options;
    }
  }
  EXPECT_TRUE(has("previous_1/xdmf/snapshot_0001.h5"));
  EXPECT_FALSE(has("previous_2") || has("snapshot_0001.h5") || has("xdmf/snapshot_0001.h5"));
}

TEST_F(RunFolder, NeverDeletesAUsersFileWithTheNameOfAnOutput) {
  const std::vector<std::string> mine{"history.csv", "summary.json", "final.h5", "xdmf/final.xml",
                                      "snapshot_0000.h5/inside"};
  add_user_files(mine);
  const Outcome outcome = run("-overwrite");
  EXPECT_EQ(outcome.exit_code, 0);
  EXPECT_TRUE(contains(outcome.printed, "that no run wrote"));
  for (const std::string& name : mine) {
    EXPECT_EQ(contents_of(out("previous_1/" + name)), name);
  }
}

TEST_F(RunFolder, KeepsAllThatFollowsAnEarlyRestart) {
  ASSERT_EQ(run("-overwrite -ts_max_steps 99 -ts_max_time 0.008 -output_every 0.002").exit_code, 0);
  std::map<std::string, std::string> later;
  for (const char* name : {"snapshot_0002.h5", "snapshot_0004.h5", "final.h5", "history.csv",
                           "lightcurve.txt", "summary.json"}) {
    later[name] = contents_of(out(name));
  }
  ASSERT_EQ(launch("nuboltz", "-ts_max_time 0.003 -restart " + out("snapshot_0001.h5")).exit_code,
            0);
  for (const auto& [name, contents] : later) {
    EXPECT_FALSE(contents.empty());
    EXPECT_TRUE(contents_of(out("previous_1/" + name)) == contents) << name;
  }
  EXPECT_FALSE(contains(contents_of(out("snapshots.xmf")), "snapshot_0004"));
}

TEST_F(RunFolder, PrintsARestartHintThatAShellTakes) {
  int ranks = 1;
  for (const char* name : {R"(my run's "best" $HOME `x` \ #1 !)", "12:30 (größe) *;&"}) {
    const std::string folder = scratch.path(name);
    const Outcome stopped = run("-wall_time 1e-6 -output " + quoted_value(folder), ranks++);
    const std::size_t hint = stopped.printed.find("-restart ");
    ASSERT_NE(hint, std::string::npos) << stopped.printed;
    const Outcome rest = launch("nuboltz", "-wall_time 1e6 " + stopped.printed.substr(hint));
    EXPECT_EQ(rest.exit_code, 0) << rest.printed;
    EXPECT_TRUE(std::filesystem::exists(folder + "/final.h5"));
  }
}

TEST_F(RunFolder, HasTheReasonOfAFailureInItsSummary) {
  const auto expect_summary = [&](const Outcome& outcome, const char* reason) {
    EXPECT_EQ(outcome.exit_code, 1) << outcome.printed;
    for (const char* words : {R"("status": "failed")", R"("phase_space_cells": 540)", reason}) {
      EXPECT_TRUE(contains(contents_of(out("summary.json")), words));
    }
    EXPECT_FALSE(has(".nuboltz.lock"));
  };
  for (const int ranks : {1, 2}) {
    expect_summary(run("-snes_max_it 0 -fallback_snes_max_it 0", ranks), "solve failed in cell 2");
  }
  expect_summary(in_shell("ulimit -f 40; nuboltz " + star), "cannot be written");
  EXPECT_EQ(run("").exit_code, 0);
  EXPECT_TRUE(contains(contents_of(out("summary.json")), R"("status": "finished")"));
}

}  // namespace
}  // namespace nuboltz::test
