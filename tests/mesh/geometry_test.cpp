#include <helpers/checks.hpp>
#include <helpers/random.hpp>
#include <nuboltz/mesh/ghosts.hpp>

namespace nuboltz::test {
namespace {

using constants::pi;

double total_volume(const Geometry& geometry) {
  double volume = 0;
  for (Index cell = 0; cell < geometry.total_cells(); ++cell) {
    const Index line = cell / geometry.cells(0);
    volume +=
        geometry
            .cell({cell % geometry.cells(0), line % geometry.cells(1), line / geometry.cells(1)})
            .volume;
  }
  return volume;
}

TEST(Geometry, CellsFillTheBallAndTheCylinder) {
  Random random(7);
  const Faces radii = random.faces(0, 2, 5);
  const Faces azimuths = uniform_faces(0, 2 * pi, 4);
  EXPECT_NEAR(total_volume({Coordinates::spherical, {radii}}), 32 * pi / 3, 1e-13);
  EXPECT_NEAR(total_volume({Coordinates::spherical, {radii, uniform_faces(0, pi, 3), azimuths}}),
              32 * pi / 3, 1e-13);
  EXPECT_NEAR(total_volume({Coordinates::cylindrical, {radii, random.faces(-1, 2, 3)}}), 12 * pi,
              1e-13);
}

TEST(Geometry, RefusesImpossibleMeshes) {
  EXPECT_TRUE(is_refused([] { Geometry(Coordinates::spherical, {{-1, 0, 1}}); }, "-1"));
  EXPECT_TRUE(is_refused([] { Geometry(Coordinates::spherical, {{0, 1}, {0, 2, 4}}); }, "theta"));
  BoundaryRequests half_periodic{};
  half_periodic[0] = {Boundary::periodic, Boundary::vacuum};
  EXPECT_TRUE(is_refused(
      [&] {
        Geometry(Coordinates::cartesian, {{0, 1, 2}}, half_periodic);
      },
      "periodic"));
}

TEST(Ghosts, BeyondThePoleLiesTheOppositeAzimuth) {
  const Geometry ball(Coordinates::spherical, {uniform_faces(0, 1, 4), uniform_faces(0, pi, 4),
                                               uniform_faces(0, 2 * pi, 6)});
  const Image image = image_of(ball, {2, -2, 1}, 1);
  EXPECT_EQ(image.source, (CellIndex{2, 1, 4}));
  EXPECT_EQ(image.flips, (Flips{false, true, true}));
}

}  // namespace
}  // namespace nuboltz::test
