#include <helpers/checks.hpp>
#include <helpers/random.hpp>
#include <nuboltz/transport/streaming.hpp>

namespace nuboltz::test {
namespace {

/// Flat space at rest, with periodic, mirroring, copying or open walls.
PhaseSpace plain_space(Index seed, Random& random) {
  constexpr std::array kinds{Boundary::periodic, Boundary::reflect, Boundary::copy,
                             Boundary::vacuum};
  std::vector<Faces> faces;
  BoundaryRequests walls{};
  for (Index axis = 0; axis <= seed % 3; ++axis) {
    const Index cells = axis == 0 ? 18 : 7;  // In 1D and 2D that makes two patches.
    faces.push_back(seed / 3 % 2 == 0 ? uniform_faces(0, 3, cells) : random.faces(0, 3, cells));
    const Boundary kind = kinds[(seed / 6 + axis) % kinds.size()];
    walls[axis] = {kind, kind};
  }
  return {PETSC_COMM_SELF, Geometry(Coordinates::cartesian, faces, walls),
          MomentumGrid{1, EnergyGrid(uniform_faces(0, 50, seed % 5 == 0 ? 5 : 1)),
                       DirectionGrid(uniform_faces(0, constants::pi, 6),
                                     uniform_faces(0, 2 * constants::pi, 4), 0)},
          geometric_units, Scheme{}.halo_width()};
}

TEST(PlainKernel, GivesTheRatesOfTheGeneralOne) {
  // Vacuum, blended faces, even opaque matter with its fronts, and steep opacities.
  constexpr std::array<std::array<double, 2>, 4> opacity_ranges{
      {{1e-30, 2e-30}, {0.1, 1}, {100, 150}, {1e-3, 1e5}}};
  for (Index seed = 0; seed < 96; ++seed) {
    Random random(seed);
    const PhaseSpace space = plain_space(seed, random);
    const auto [thinnest, thickest] = opacity_ranges[seed / 24];
    std::vector<double> opacity(space.mesh.own_cells() * space.momentum.groups());
    for (double& value : opacity) {
      value = seed < 24 ? 0 : random.log_between(thinnest, thickest);
    }
    std::vector<double> f(space.own_size());
    std::ranges::generate(f, [&] { return std::clamp(random.between(-0.2, 1.2), 0.0, 1.0); });
    const auto change = [&](bool has_lean_paths, double share, bool is_bounded) {
      Streaming streaming(space, {.has_lean_paths = has_lean_paths});
      streaming.set_background(std::vector<Frame>(space.mesh.own_cells()));
      streaming.set_opacity(opacity);
      const double step = share * streaming.longest_step();
      std::vector<double> rate(f.size());
      streaming.rate({.f = f.data(), .step = step, .weight = 1, .is_bounded = is_bounded},
                     rate.data());
      std::ranges::transform(rate, rate.begin(), [&](double value) { return step * value; });
      return rate;
    };
    for (const double share : {0.3, 0.95}) {
      const std::vector<double> general = change(false, share, false);
      EXPECT_GT(std::ranges::max(general), 0.001) << seed;
      EXPECT_LT(largest_difference(change(true, share, false), general), 1e-14) << seed;
      EXPECT_LT(largest_difference(change(true, share, true), general), 1e-14) << seed;
    }
  }
}

}  // namespace
}  // namespace nuboltz::test
