#include <gtest/gtest.h>

#include <helpers/checks.hpp>
#include <helpers/p4est.hpp>
#include <nuboltz/mesh/cell_map.hpp>
#include <nuboltz/problems/problem.hpp>
#include <nuboltz/simulation/simulation.hpp>
#include <numeric>

namespace nuboltz::test {
namespace {

/// A closed box of 8 x 4 cells that glows.
struct GlowingBox : Setup {
  Forest forest;

  [[nodiscard]] std::string description() const override { return "box"; }
  [[nodiscard]] Layout layout() const override {
    Layout layout;
    layout.coordinates = Coordinates::cartesian;
    layout.faces = {uniform_faces(0, 8, 8), uniform_faces(0, 4, 4)};
    layout.boundaries[0] = layout.boundaries[1] = {Boundary::periodic, Boundary::periodic};
    layout.species = 1;
    layout.bins = {2, 4, 4};
    layout.forest = forest;
    return layout;
  }
  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    Background background = empty_background(space);
    std::ranges::fill(background.opacities->absorption, 0.01);
    std::ranges::fill(background.opacities->equilibrium_f, 0.5);
    return background;
  }
};

TEST(OwnBlocks, KeepTheHostsOrder) {
  GlowingBox box;
  box.forest = {4, 2, {{1, {3, 1, 0}}, {0, {}}, {1, {2, 0, 0}}, {1, {2, 1, 0}}, {1, {3, 0, 0}}}};
  Simulation simulation(PETSC_COMM_SELF, box, {});
  simulation.step(simulation.plan_step(1));
  std::vector<Index> cells(80);
  std::iota(cells.rbegin(), cells.rend(), 0);
  std::vector<double> own;
  for (const Exchange& gain : simulation.exchange()) {
    own.push_back(gain.energy);
  }
  std::vector<double> gains(cells.size());
  CellMap(simulation.space().mesh, cells).to_host(own, 1, gains);
  ASSERT_LT(gains[0], 0);
  for (std::size_t entry = 0; entry < cells.size(); ++entry) {
    EXPECT_NEAR(gains[entry] / gains[0], cells[entry] / 16 == 1 ? 4 : 1, 1e-12) << entry;
  }
}

TEST(OwnBlocks, MustTileTheMesh) {
  GlowingBox box;
  box.forest = {4, 2, {{0, {}}, {1, {2, 0, 0}}}};
  EXPECT_TRUE(is_refused([&] { const Simulation refused(PETSC_COMM_SELF, box, {}); }, "block"));
}

TEST(OwnBlocks, FollowAUsersRule) {
  if (lacks_p4est) {
    GTEST_SKIP() << "This build has no p4est";
  }
  Settings settings;
  settings.amr.levels = 2;
  settings.amr.rules = {[](const RefinedCell& cell) { return cell.lower[0] > 6.5 ? 1 : 0; }};
  const Simulation simulation(PETSC_COMM_SELF, GlowingBox(), settings);
  const Mesh& mesh = simulation.space().mesh;
  EXPECT_EQ(mesh.total_cells(), 80);
  EXPECT_TRUE(mesh.has_cell(0, {3, 0, 0}));
  EXPECT_TRUE(mesh.has_cell(1, {8, 0, 0}));
}

}  // namespace
}  // namespace nuboltz::test
