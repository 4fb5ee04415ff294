#include <helpers/checks.hpp>
#include <helpers/random.hpp>
#include <nuboltz/mesh/merge_plan.hpp>

namespace nuboltz::test {
namespace {

TEST(MergePlan, BlocksTileTheMesh) {
  Random random(1);
  for (Index trial = 0; trial < 6; ++trial) {
    const Geometry geometry(Coordinates::spherical,
                            {random.faces(0, 5, 12), random.faces(0, constants::pi, 9 + trial),
                             uniform_faces(0, 2 * constants::pi, 14 + trial)});
    MergePlan plan(geometry, constants::pi / 4);
    std::map<CellIndex, Index> members;
    for (Index cell = 0; cell < geometry.total_cells(); ++cell) {
      const CellIndex index{cell % 12, cell / 12 % geometry.cells(1),
                            cell / 12 / geometry.cells(1)};
      ++members[plan.block_of(index).first];
    }
    EXPECT_LT(std::ssize(members), geometry.total_cells());
    for (const auto& [first, count] : members) {
      const Block block = plan.block_of(first);
      EXPECT_EQ(block.first, first);
      EXPECT_EQ(block.count[0] * block.count[1] * block.count[2], count);
    }
  }
}

TEST(MergePlan, BlocksAreSymmetricAboutTheEquator) {
  for (Index rings = 5; rings < 40; ++rings) {
    const Geometry geometry(Coordinates::spherical,
                            {uniform_faces(0, 1, 16), uniform_faces(0, constants::pi, rings)});
    MergePlan plan(geometry, constants::pi / 4);
    for (Index cell = 0; cell < geometry.total_cells(); ++cell) {
      const Block north = plan.block_of({cell % 16, cell / 16, 0});
      const Block south = plan.block_of({cell % 16, rings - 1 - cell / 16, 0});
      ASSERT_EQ(north.first[1] + north.count[1], rings - south.first[1]) << rings << " rings";
    }
  }
}

TEST(MergePlan, KeepsAResolutionInAngleThatIsFineEverywhere) {
  const Geometry geometry(Coordinates::spherical,
                          {uniform_faces(10, 20, 4), uniform_faces(0, constants::pi, 200)});
  MergePlan plan(geometry, constants::pi / 4);
  for (Index ring = 0; ring < 200; ++ring) {
    EXPECT_EQ(plan.block_of({1, ring, 0}).count, (CellIndex{1, 1, 1}));
  }
}

}  // namespace
}  // namespace nuboltz::test
