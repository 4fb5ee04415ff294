#include <filesystem>
#include <helpers/checks.hpp>
#include <helpers/files.hpp>
#include <nuboltz/snapshot/xdmf.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz::test {
namespace {

/// A line of cells from 0, each 1 wide, where nu_e has the energy density 1 and anti_nu_e 2.
UserFile line_snapshot(Index cells) {
  UserFile file{{{"coordinates", "spherical"}}, {{"/matter/density", filled({cells}, 5)}}};
  file.datasets["/mesh/x1_faces"] = filled({cells + 1}, 0);
  file.datasets["/radiation/energy_density"] = filled({cells, 2}, 1);
  for (Index cell = 0; cell < cells; ++cell) {
    file.datasets["/mesh/x1_faces"].values[cell + 1] = static_cast<double>(cell + 1);
    file.datasets["/radiation/energy_density"].values[2 * cell + 1] = 2;
  }
  return file;
}

std::string xdmf_of(const Scratch& scratch) {
  write_xdmf(scratch.path(""));
  return contents_of(scratch.path("snapshots.xmf"));
}

TEST(Xdmf, ListsEachTimeOnceWithItsOwnMesh) {
  const Scratch scratch;
  line_snapshot(2).write(scratch.path("snapshot_0000.h5"), {{"time", 0}});
  line_snapshot(3).write(scratch.path("snapshot_0001.h5"), {{"time", 0.5}});
  line_snapshot(3).write(scratch.path("final.h5"), {{"time", 0.5}});
  const std::string before = contents_of(scratch.path("final.h5"));
  const std::string xdmf = xdmf_of(scratch);
  EXPECT_TRUE(contains(xdmf, R"(<Time Value="0.5"/>)"));
  EXPECT_TRUE(contains(xdmf, R"(Dimensions="1 1 3 3">xdmf/snapshot_0000.h5:/mesh/nodes<)"));
  EXPECT_TRUE(contains(xdmf, R"(Dimensions="1 1 4 3">xdmf/final.h5:/mesh/nodes<)"));
  EXPECT_TRUE(contains(xdmf, ">final.h5:/matter/density<"));
  EXPECT_LT(xdmf.find("snapshot_0000"), xdmf.find("final"));
  EXPECT_FALSE(contains(xdmf, "snapshot_0001"));
  EXPECT_FALSE(contains(xdmf, scratch.path("")));
  EXPECT_EQ(read_dataset(scratch.path("xdmf/final.h5"), "/fields/energy_density_anti_nu_e"),
            std::vector<double>(3, 2));
  EXPECT_EQ(read_dataset(scratch.path("xdmf/final.h5"), "/mesh/corners"),
            (std::vector<double>{0, 1, 1, 2, 2, 3}));
  EXPECT_EQ(contents_of(scratch.path("final.h5")), before);
}

TEST(Xdmf, FollowsTheFolderAndReadsOnlyWhatChanged) {
  const Scratch scratch;
  for (const int number : {0, 1, 2}) {
    line_snapshot(2).write(scratch.path(text("snapshot_000", number, ".h5")), {{"time", number}});
  }
  const std::string first = xdmf_of(scratch);
  const std::string side = scratch.write("xdmf/snapshot_0000.h5", "not written again");
  EXPECT_EQ(xdmf_of(scratch), first);

  line_snapshot(7).write(scratch.path("snapshot_0001.h5"), {{"time", 1.5}});
  std::filesystem::remove(scratch.path("snapshot_0002.h5"));
  const std::string xdmf = xdmf_of(scratch);
  EXPECT_TRUE(contains(xdmf, R"(<Time Value="1.5"/>)"));
  EXPECT_EQ(read_dataset(scratch.path("xdmf/snapshot_0001.h5"), "/mesh/nodes").size(), 8 * 3);
  EXPECT_FALSE(contains(xdmf, "snapshot_0002"));
  EXPECT_FALSE(std::filesystem::exists(scratch.path("xdmf/snapshot_0002.h5")));
  EXPECT_EQ(contents_of(side), "not written again");
}

TEST(Xdmf, EscapesNamesAndOutlivesADamagedSnapshot) {
  const Scratch scratch;
  UserFile file = line_snapshot(2);
  file.datasets["/matter/\"<this & that>"] = filled({2}, 1);
  file.write(scratch.path("final.h5"));
  const std::string damaged = scratch.write("snapshot_0000.h5", "no HDF5");
  const std::string xdmf = xdmf_of(scratch);
  EXPECT_TRUE(contains(xdmf, R"(Name="&#34;&#60;this &#38; that&#62;")"));
  EXPECT_TRUE(contains(xdmf, R"(Name="left out" Value=")" + damaged));
}

TEST(Xdmf, TurnsSphericalNodesAndVectorsIntoCartesianOnes) {
  using constants::pi;
  const Scratch scratch;
  // One cell around the y axis, where (r, theta, phi) point along (y, -z, -x).
  const UserFile file{{{"coordinates", "spherical"}},
                      {{"/mesh/x1_faces", row({2, 4})},
                       {"/mesh/x2_faces", row({pi / 3, 2 * pi / 3})},
                       {"/mesh/x3_faces", row({pi / 4, 3 * pi / 4})},
                       {"/matter/velocity", {{1, 1, 1, 3}, {0.1, 0.2, 0.3}}}}};
  file.write(scratch.path("final.h5"));
  xdmf_of(scratch);
  EXPECT_LT(largest_difference(read_dataset(scratch.path("xdmf/final.h5"), "/fields/velocity"),
                               Vector3{-0.3, 0.1, -0.2}),
            1e-15);
  const std::vector<double> nodes = read_dataset(scratch.path("xdmf/final.h5"), "/mesh/nodes");
  EXPECT_LT(largest_difference(std::span(nodes).last(3), Vector3{-std::sqrt(6), std::sqrt(6), -2}),
            1e-14);
}

TEST(Xdmf, MakesACylindricalMeshRightHanded) {
  using constants::pi;
  const Scratch scratch;
  const UserFile file{{{"coordinates", "cylindrical"}},
                      {{"/mesh/x1_faces", row({1, 2})},
                       {"/mesh/x2_faces", row({5, 6})},
                       {"/mesh/x3_faces", row({0, pi / 4, 3 * pi / 4})},
                       {"/matter/density", {{2, 1, 1}, {7, 8}}},
                       {"/matter/velocity", {{2, 1, 1, 3}, {0, 0, 0, 0.1, 0.2, 0.3}}}}};
  file.write(scratch.path("final.h5"));
  xdmf_of(scratch);
  const std::string side = scratch.path("xdmf/final.h5");
  EXPECT_EQ(read_dataset(side, "/fields/density"), (std::vector<double>{8, 7}));
  EXPECT_LT(largest_difference(read_dataset(side, "/fields/velocity"),
                               std::vector<double>{-0.3, 0.1, 0.2, 0, 0, 0}),
            1e-15);
  const std::vector<double> nodes = read_dataset(side, "/mesh/nodes");
  EXPECT_LT(largest_difference(std::span(nodes).last(3), Vector3{2, 0, 6}), 1e-15);
}

}  // namespace
}  // namespace nuboltz::test
