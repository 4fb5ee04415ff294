#include <hdf5_hl.h>

#include <filesystem>
#include <helpers/checks.hpp>
#include <helpers/programs.hpp>
#include <nuboltz/files/hdf5_reader.hpp>
#include <nuboltz/support/faces.hpp>
#include <nuboltz/support/text_file.hpp>

namespace nuboltz::test {
namespace {

class StarRun : public testing::Test {
 protected:
  StarRun() { small_star(23).write(scratch.path("star.h5")); }

  Scratch scratch;
  std::string star =
      "-initial_file " + scratch.path("star.h5") + " -theta_bins 6 -ts_max_steps 30 ";
};

TEST_F(StarRun, RanksDoNotChangeF) {
  for (const char* options : {"", "-mesh_cells 17 -energy_bins 7 -snes_type newtonls"}) {
    const std::vector<double> alone = FinishedRun(star + options)["/radiation/f"];
    for (const int ranks : {2, 3}) {
      EXPECT_LT(largest_difference(FinishedRun(star + options, ranks)["/radiation/f"], alone),
                1e-14);
    }
  }
}

TEST_F(StarRun, ConvertsTheUnitsThatTheFileNames) {
  UserFile file = small_star(23);
  file.datasets["/matter/temperature"] = filled({23}, 4);
  file.datasets["/spacetime/shift"] = file.datasets["/matter/velocity"];
  file.write(scratch.path("star.h5"));
  const FinishedRun usual(star);

  const auto conversions = {std::tuple{"/matter/temperature", "K", 1.160451812e10},
                            std::tuple{"/matter/velocity", "km/s", 2.99792458e5},
                            std::tuple{"/spacetime/shift", "cm/s", 2.99792458e10},
                            std::tuple{"/mesh/x1_faces", "cm", 1e5},
                            std::tuple{"/momentum/energy_faces", "keV", 1e3},
                            std::tuple{"/opacity/scattering", "1/km", 1e5}};
  for (const auto& [dataset, unit, factor] : conversions) {
    for (double& value : file.datasets[dataset].values) {
      value *= factor;
    }
  }
  file.write(scratch.path("star.h5"));
  const hid_t handle = H5Fopen(scratch.path("star.h5").c_str(), H5F_ACC_RDWR, H5P_DEFAULT);
  for (const auto& [dataset, unit, factor] : conversions) {
    EXPECT_GE(H5LTset_attribute_string(handle, dataset, "units", unit), 0);
  }
  H5Fclose(handle);
  const FinishedRun converted(star);
  EXPECT_LT(largest_difference(converted["/matter/temperature"], usual["/matter/temperature"]),
            1e-8);
  EXPECT_LT(largest_difference(converted["/radiation/f"], usual["/radiation/f"]), 1e-10);
}

TEST_F(StarRun, TakesOneNumberOrOneCellForAUniformField) {
  UserFile file = small_star(23);
  const auto run_with = [&](const hdf5::Shape& spectra, const hdf5::Shape& f, int ranks) {
    for (const char* name : {"absorption", "scattering", "equilibrium_f"}) {
      file.datasets[text("/opacity/", name)] = filled(spectra, 1e-6);
    }
    file.datasets["/radiation/f"] = filled(f, 0.3);
    file.write(scratch.path("star.h5"));
    return FinishedRun(star + "-species 3 -ts_max_steps 3", ranks)["/radiation/f"];
  };
  const std::vector<double> whole = run_with({23, 3, 5}, {23, 3, 5, 6, 1}, 1);
  EXPECT_LT(largest_difference(run_with({}, {1}, 2), whole), 1e-14);
  EXPECT_LT(largest_difference(run_with({3, 5}, {1, 3, 5, 6, 1}, 1), whole), 1e-14);
}

TEST_F(StarRun, SolversDoNotChangeF) {
  const FinishedRun closed(star);
  EXPECT_TRUE(contains(closed.printed(), "closed form"));
  for (const auto& [options, named] :
       {std::pair{"-snes_type newtonls", "PC woodbury; fallback"},
        std::pair{"-pc_type lu", "PC lu"},
        std::pair{"-pc_type jacobi", "KSP richardson, PC jacobi"},
        std::pair{"-ksp_type bcgs -pc_type ilu", "KSP bcgs, PC ilu"},
        std::pair{"-snes_type newtontr", "SNES newtontr"}, std::pair{"-snes_mf", "PC none"},
        std::pair{"-snes_fd", "PC lu"},
        std::pair{"-snes_type newtonls -snes_mf false -snes_fd false", "PC woodbury; fallback"},
        std::pair{"-snes_type anderson", "SNES anderson"}}) {
    const FinishedRun run(star + options);
    EXPECT_TRUE(contains(run.printed(), named));
    EXPECT_EQ(run.summary({"collision", "solves"}), 2 * 30 * 23);
    EXPECT_LT(largest_difference(run["/radiation/f"], closed["/radiation/f"]), 1e-9) << options;
  }
}

TEST_F(StarRun, TableauxConvergeToOneResult) {
  const std::string smooth = star + "-ts_max_steps 1000 -ts_max_time 0.005 -cfl 0.02 ";
  const std::vector<double> usual = FinishedRun(smooth)["/radiation/f"];
  for (const char* tableau : {"l2", "ars443", "3"}) {
    EXPECT_LT(largest_difference(
                  FinishedRun(smooth + "-ts_arkimex_type " + tableau)["/radiation/f"], usual),
              2e-3)
        << tableau;
  }
}

TEST(UniformMesh, GivesTheSameWithPetscsOwnVectors) {
  const std::string beams =
      shipped_options("crossing_beams") + "-mesh_cells 24,24 -ts_max_steps 20 ";
  EXPECT_LT(largest_difference(FinishedRun(beams + "-ts_arkimex_fused false")["/radiation/f"],
                               FinishedRun(beams)["/radiation/f"]),
            1e-13);
}

TEST_F(StarRun, ContinuesFromItsOwnSnapshot) {
  const FinishedRun whole(star + "-ts_dt 5e-4");
  const FinishedRun half(star + "-ts_dt 5e-4 -ts_max_steps 15", 2);
  const FinishedRun rest("-ts_dt 5e-4 -ts_max_steps 15 -initial_file " + half.file("final.h5"));
  EXPECT_LT(largest_difference(rest["/radiation/f"], whole["/radiation/f"]), 1e-13);
}

TEST_F(StarRun, WritesSnapshotsHistoryAndSummary) {
  const FinishedRun run(star + "-ts_max_time 0.01 -output_every 0.005");
  EXPECT_EQ(run.summary({"time"}), 0.01);
  EXPECT_EQ(run.summary({"phase_space_cells"}), 23 * 15 * 6);
  EXPECT_GT(run.summary({"seconds", "stepping"}), run.summary({"seconds", "collision"}));
  EXPECT_EQ(run.summary({"luminosity", "nu_x"}), run["/radiation/luminosity"].back());

  const hdf5::Reader snapshot(run.file("snapshot_0001.h5"));
  EXPECT_EQ(snapshot.number_attribute("/", "time"), 0.005);
  EXPECT_EQ(snapshot.shape("/radiation/f"), (hdf5::Shape{23, 3, 5, 6, 1}));
  for (const std::string& dataset : snapshot.datasets()) {
    EXPECT_TRUE(snapshot.text_attribute(dataset, "units")) << dataset;
  }
  const std::vector<std::string> history = read_text_lines(run.file("history.csv"));
  EXPECT_TRUE(history.front().starts_with("time,step,luminosity_nu_e,"));
  EXPECT_EQ(std::ssize(history), run.summary({"steps"}) + 2);
}

TEST_F(StarRun, MonitorPrintsAFewLinesPerStep) {
  const FinishedRun run(star + "-snes_monitor -log_view", 2);
  const std::vector<std::string> lines = split(run.printed(), '\n');
  const auto count = [&](const char* words) {
    return std::ranges::count_if(lines,
                                 [&](const std::string& line) { return contains(line, words); });
  };
  EXPECT_EQ(count("worst over the mesh"), 2 * 30);
  EXPECT_EQ(count("0 SNES Function norm"), 2 * 30);
  EXPECT_GT(count(": Stepping"), 0);
}

TEST_F(StarRun, FailedSolveEndsEveryRankWithOneMessage) {
  const Outcome outcome = launch(
      "nuboltz", star + "-snes_max_it 0 -fallback_snes_max_it 0 -output " + scratch.path("out"), 3);
  EXPECT_EQ(outcome.exit_code, 1);
  for (const char* words : {"at t = 0 ms", "cell 2 (r = 2.66", "density"}) {
    EXPECT_TRUE(contains(outcome.printed, words));
  }
  EXPECT_EQ(outcome.printed.find("nuboltz: error"), outcome.printed.rfind("nuboltz: error"));
}

TEST_F(StarRun, KeepsAnEarlierRun) {
  const FinishedRun first(star);
  const std::string earlier = contents_of(first.file("final.h5"));
  EXPECT_EQ(launch("nuboltz", star + "-ts_max_steps 1 -output " + first.file("")).exit_code, 0);
  EXPECT_EQ(contents_of(first.file("previous_1/final.h5")), earlier);
}

TEST(Refinement, KeepsAHomologousContractionUniform) {
  const Scratch scratch;
  const Faces radii = uniform_faces(0, 10, 20);
  UserFile star{{{"coordinates", "spherical"}},
                {{"/mesh/x1_faces", row(radii)},
                 {"/momentum/energy_faces", row(uniform_faces(0, 16, 16))},
                 {"/matter/velocity", filled({20, 3}, 0)},
                 {"/opacity/scattering", filled({20, 1, 16}, 1e5)},
                 {"/radiation/f", filled({20, 1, 16, 4, 1}, 0)}}};
  for (Index cell = 0; cell < 20; ++cell) {
    star.datasets["/matter/velocity"].values[3 * cell] = -0.005 * midpoint(radii, cell);
    std::fill_n(&star.datasets["/radiation/f"].values[cell * 64], 16, 0.1);
  }
  star.write(scratch.path("star.h5"));
  const auto centre_at = [&](int time) {
    return FinishedRun(text("-units geometric -mesh_cells 80 -ts_max_time ", time,
                            " -initial_file ",
                            scratch.path("star.h5")))["/radiation/number_density"][0];
  };
  EXPECT_NEAR(centre_at(10) / centre_at(0), std::exp(3 * 0.005 * 10), 1e-3);
}

TEST(Help, IsTheManualsReferencePage) {
  EXPECT_EQ(launch("nuboltz", "-help markdown").printed,
            contents_of(source_file("share/doc/options.md")))
      << "run: build/bin/nuboltz -help markdown > share/doc/options.md";
}

}  // namespace
}  // namespace nuboltz::test
