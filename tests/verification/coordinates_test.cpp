#include <helpers/analytic_state.hpp>
#include <helpers/checks.hpp>
#include <helpers/verification.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz::test {
namespace {

using constants::pi;

double square_distance(const Vector3& from, const Vector3& to) {
  return dot(from, from) - 2 * dot(from, to) + dot(to, to);
}

/// Out to a radius of 3, with so many cells along it. Cartesian meshes are an octant.
std::vector<Faces> faces_around_origin(Coordinates coordinates, Index dimension, Index cells) {
  std::vector<Faces> faces(3, uniform_faces(0, 3, cells));
  if (coordinates != Coordinates::cartesian) {
    faces[1] = coordinates == Coordinates::spherical ? uniform_faces(0, pi, cells)
                                                     : uniform_faces(-3, 3, 2 * cells);
    faces[2] = uniform_faces(0, 2 * pi, cells);
  }
  faces.resize(dimension);
  return faces;
}

struct MeshKind {
  const char* name;
  Coordinates coordinates;
  Index dimension;
  Index cells;  ///< Of the coarser mesh.

  friend std::ostream& operator<<(std::ostream& stream, const MeshKind& kind) {
    return stream << kind.name;
  }
};

/// The error in the maximum norm on the finer mesh, and its gain over the coarser one. The
/// cells at the origin and the axis are of first order, so the gain tends to 2. The small
/// meshes are too coarse to show a gain.
template <class Error>
void expect_falling_error(const std::string& what, Index cells, double limit,
                          const Error& error_at) {
  const double fine = error_at(2 * cells);
  expect_below(what + ": largest error", fine, limit);
  if (is_full_size()) {
    expect_above(what + ": gain from twice the resolution", error_at(cells) / fine, 1.4);
  }
}

class OffCentrePulse : public testing::TestWithParam<MeshKind> {};

TEST_P(OffCentrePulse, DiffusesAcrossAxisAndOrigin) {
  constexpr double opacity = 40;
  constexpr double time = 4;
  const MeshKind kind = GetParam();
  const Vector3 centre = kind.dimension == 3 ? Vector3{0.5, 0.2, 0.3} : Vector3{0, 0, 0.6};
  const auto pulse_at = [&](double elapsed) {
    const double spread = 1 + 4 * elapsed / (3 * opacity);
    return [=](const Vector3& place) {
      return std::pow(spread, -1.5) * std::exp(-square_distance(place, centre) / spread);
    };
  };
  expect_falling_error(
      text("Off-centre pulse, ", kind), by_size(kind.cells, 2 * kind.cells), by_size(0.028, 0.0145),
      [&](Index cells) {
        AnalyticState state{kind.coordinates,
                            faces_around_origin(kind.coordinates, kind.dimension, cells)};
        state.scattering = opacity;
        state.f = state.isotropic(state.means(pulse_at(0)));
        // The flux takes one mean free time to build up.
        return largest_difference(
            state.over_bins((*state.run(text("-ts_max_time ", time)))["/radiation/f"]),
            state.means(pulse_at(time - 1 / opacity)));
      });
}

INSTANTIATE_TEST_SUITE_P(Meshes, OffCentrePulse,
                         testing::Values(MeshKind{"2D spherical", Coordinates::spherical, 2, 9},
                                         MeshKind{"3D spherical", Coordinates::spherical, 3, 5},
                                         MeshKind{"3D cylindrical", Coordinates::cylindrical, 3,
                                                  6}));

class SphericalSource : public testing::TestWithParam<MeshKind> {};

TEST_P(SphericalSource, GivesTheSameField) {
  constexpr double opacity = 2;
  const MeshKind kind = GetParam();
  // The emission exp(-r^2), averaged over a sphere at each distance and damped on the way.
  const auto exact = [&](const Vector3& place) {
    const double radius = std::sqrt(dot(place, place));
    return integral(
        [&](double distance) {
          const double product = std::max(4 * radius * distance, 1e-12);
          return opacity * std::exp(-opacity * distance - std::pow(radius - distance, 2)) *
                 -std::expm1(-product) / product;
        },
        0, 6, 24);
  };
  const Index cells = by_size(2 * kind.cells, 3 * kind.cells);
  const Index angles = 2 * (cells / 4 + 1);
  AnalyticState state{kind.coordinates,
                      faces_around_origin(kind.coordinates, kind.dimension, cells), angles,
                      kind.dimension > 1 ? angles : 1};
  state.absorption = opacity;
  state.equilibrium_f = [](const Vector3& place) { return std::exp(-dot(place, place)); };
  const char* mirrors =
      kind.coordinates == Coordinates::cartesian ? "-boundary_lower reflect,reflect,reflect" : "";
  const std::vector<double> mean =
      state.over_bins((*state.run(text("-ts_max_time 4 ", mirrors)))["/radiation/f"]);
  expect_below(text("Spherical source, ", kind, ": largest error"),
               largest_difference(mean, state.means(exact)), by_size(0.01, 0.008));
}

INSTANTIATE_TEST_SUITE_P(Meshes, SphericalSource,
                         testing::Values(MeshKind{"1D spherical", Coordinates::spherical, 1, 6},
                                         MeshKind{"2D spherical", Coordinates::spherical, 2, 6},
                                         MeshKind{"2D cylindrical", Coordinates::cylindrical, 2, 6},
                                         MeshKind{"3D Cartesian", Coordinates::cartesian, 3, 6}));

TEST(CylindricalAxis, BeamCrossesItInAStraightLine) {
  constexpr double time = 2;
  const double speed = std::sqrt(2.0 / 3);  // Across the axis, of the two bins in theta.
  const auto beam_at = [&](double elapsed) {
    return AnalyticState::Distribution([=](const Vector3& place, const Vector3& heading,
                                           double /*energy*/) {
      const double across = std::hypot(heading[0], heading[1]);
      const double flown = speed * elapsed / across;
      const Vector3 start{place[0] - flown * heading[0], place[1] - flown * heading[1], 0};
      return std::exp(-2 * square_distance(start, {-1, 0.15, 0}) - 6 * (1 - heading[0] / across));
    });
  };
  double drift = NAN;
  const auto error_at = [&](Index cells, const char* options) {
    AnalyticState state{
        Coordinates::cylindrical,
        {uniform_faces(0, 3, cells), {-50, 50}, uniform_faces(0, 2 * pi, cells * 4 / 3)},
        2,
        cells * 4 / 3,
        1};
    state.f = state.means(beam_at(0));
    const std::vector<double> mean =
        state.over_bins((*state.run(text("-boundary_lower regular,periodic,periodic "
                                         "-boundary_upper vacuum,periodic,periodic -ts_max_time ",
                                         time, options)))["/radiation/f"]);
    const std::vector<double> exact = state.over_bins(state.means(beam_at(time)));
    const std::vector<double> volumes = state.volumes();
    const std::vector<Vector3> middles = state.middles();
    Vector3 sums{};
    for (std::size_t cell = 0; cell < mean.size(); ++cell) {
      sums = {sums[0] + volumes[cell] * mean[cell],
              sums[1] + volumes[cell] * mean[cell] * middles[cell][1], 0};
    }
    drift = sums[1] / sums[0] - 0.15;
    return largest_difference(mean, exact) / std::ranges::max(exact);
  };
  expect_falling_error("Beam across the cylindrical axis, unmerged", by_size(12, 24),
                       by_size(0.083, 0.018),
                       [&](Index cells) { return error_at(cells, " -merge_angle 0"); });
  // Within a cluster the pattern lags, which a finer mesh does not mend.
  expect_below("Beam across the cylindrical axis, merged: largest error",
               error_at(by_size(24, 48), ""), by_size(0.085, 0.14));
  expect_below("Beam across the cylindrical axis: sideways drift over its path",
               drift / (speed * time), 8e-5);
}

}  // namespace
}  // namespace nuboltz::test
