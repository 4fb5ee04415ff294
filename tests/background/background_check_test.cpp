#include <helpers/checks.hpp>
#include <nuboltz/background/background_check.hpp>

namespace nuboltz::test {
namespace {

TEST(BackgroundCheck, NamesTheMemberAndTheCell) {
  const PhaseSpace space(PETSC_COMM_SELF,
                         Geometry(Coordinates::cartesian, {uniform_faces(0, 4, 4)}, {}),
                         MomentumGrid{1, EnergyGrid(uniform_faces(0, 50, 2)),
                                      DirectionGrid(uniform_faces(0, constants::pi, 2),
                                                    uniform_faces(0, 2 * constants::pi, 1), 0)},
                         geometric_units, 2);
  const std::vector<double> ones(8, 1);
  const Background good{std::vector<Frame>(4), {}, Opacities{ones, ones, ones}};
  EXPECT_NO_THROW(require_valid(space, good));
  const auto refuses = [&](const auto& spoil, const std::string& words) {
    Background bad = good;
    spoil(bad);
    return is_refused([&] { require_valid(space, bad); }, words);
  };
  EXPECT_TRUE(refuses([](Background& bad) { bad.frames.pop_back(); }, "3 values of frames"));
  EXPECT_TRUE(refuses([](Background& bad) { bad.frames[2].lapse = NAN; }, "in cell 2"));
  EXPECT_TRUE(refuses([](Background& bad) { bad.frames[1].velocity = {0.8, 0.8, 0}; }, "speed"));
  EXPECT_TRUE(refuses([](Background& bad) { bad.opacities->scattering[7] = -1; },
                      "scattering is -1 in cell 3"));
}

}  // namespace
}  // namespace nuboltz::test
