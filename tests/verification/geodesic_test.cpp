#include <helpers/analytic_state.hpp>
#include <helpers/checks.hpp>
#include <helpers/verification.hpp>
#include <nuboltz/momentum/direction_grid.hpp>
#include <nuboltz/spacetime/tetrad.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz::test {
namespace {

using constants::pi;

/// A potential well that drags space around, in a fluid that turns against it and rises along z.
Frame whirl(const Vector3& place) {
  const double bump = std::exp(-(place[0] * place[0] + place[1] * place[1]) / 4);
  return {1 - 0.3 * bump,
          1 + 0.15 * bump,
          {-0.12 * bump * place[1], 0.12 * bump * place[0], 0},
          {0.3 * bump * place[1], -0.3 * bump * place[0], 0.1 * bump}};
}

/// x, y, and the covariant momentum.
using Ray = std::array<double, 5>;

/// The energy at infinity, which is the Hamiltonian of a null geodesic.
double hamiltonian(const Ray& ray) {
  const Frame frame = whirl({ray[0], ray[1], 0});
  const Vector3 momentum{ray[2], ray[3], ray[4]};
  return (frame.lapse * std::sqrt(dot(momentum, momentum)) - dot(frame.shift, momentum)) /
         std::pow(frame.conformal_factor, 2);
}

Ray moved(Ray ray, const Ray& at, double time) {
  for (Index variable = 0; variable < 4; ++variable) {
    std::array<Ray, 2> nudged{at, at};
    nudged[0][variable] -= 1e-5;
    nudged[1][variable] += 1e-5;
    ray[variable ^ 2] +=
        (variable < 2 ? -time : time) * (hamiltonian(nudged[1]) - hamiltonian(nudged[0])) / 2e-5;
  }
  return ray;
}

/// Means over the particles: of position, and of direction and energy in the fluid's frame.
struct Bundle {
  double particles = 0;
  std::array<double, 6> sums{};

  void add(double count, const Vector3& place, const Vector3& heading, double energy) {
    particles += count;
    const std::array values{place[0], place[1], heading[0], heading[1], heading[2], energy};
    std::ranges::transform(sums, values, sums.begin(),
                           [&](double sum, double value) { return sum + count * value; });
  }

  /// The particles are first carried along their geodesic, by the midpoint rule.
  void add_after(double time, double count, const Vector3& place, const Vector3& heading,
                 double energy) {
    constexpr int steps = 40;
    const Matrix4 forms = Tetrad(whirl(place)).forms;
    Ray ray{place[0], place[1]};
    for (Index axis = 1; axis < 4; ++axis) {
      ray[axis + 1] =
          contract({-forms[0][axis], forms[1][axis], forms[2][axis], forms[3][axis]}, heading);
    }
    for (int step = 0; step < steps; ++step) {
      ray = moved(ray, moved(ray, ray, time / steps / 2), time / steps);
    }
    if (ray[0] < -3.5 || ray[0] > 2.5 || std::abs(ray[1]) > 3) {
      return;  // It has left the mesh.
    }
    const Matrix4 vectors = Tetrad(whirl({ray[0], ray[1], 0})).vectors;
    const auto along = [&](Index b) {
      return contract(
          {-hamiltonian(ray) * vectors[0][b], vectors[1][b], vectors[2][b], vectors[3][b]},
          {ray[2], ray[3], ray[4]});
    };
    add(count, {ray[0], ray[1], 0},
        {-along(1) / along(0), -along(2) / along(0), -along(3) / along(0)}, -energy * along(0));
  }

  /// Between the mean directions [radians]. Their length tells of the bundle's spread.
  [[nodiscard]] double angle(const Bundle& other) const {
    const Vector3 own{sums[2], sums[3], sums[4]};
    const Vector3 theirs{other.sums[2], other.sums[3], other.sums[4]};
    return std::acos(dot(own, theirs) / std::sqrt(dot(own, own) * dot(theirs, theirs)));
  }

  [[nodiscard]] double distance(const Bundle& other, Index first, Index count) const {
    double square = 0;
    for (Index entry = first; entry < first + count; ++entry) {
      square += std::pow(sums[entry] / particles - other.sums[entry] / other.particles, 2);
    }
    return std::sqrt(square);
  }
};

/// The particles of an f, after some time along their geodesics.
Bundle bundle_of(const AnalyticState& state, const std::vector<double>& f, double time) {
  const DirectionGrid grid(uniform_faces(0, pi, state.theta_bins),
                           uniform_faces(0, 2 * pi, state.phi_bins), 2);
  const std::vector<Vector3> middles = state.middles();
  Bundle bundle;
  for (Index ray = 0; ray < std::ssize(middles) * grid.size(); ++ray) {
    const Index cell = ray / grid.size();
    const Index direction = ray % grid.size();
    double states = 0;
    double energy = 0;
    for (Index bin = 0; bin < cell_count(state.energy_faces); ++bin) {
      const double value = f[cell * state.bins() + bin * grid.size() + direction];
      states += value *
                (std::pow(state.energy_faces[bin + 1], 3) - std::pow(state.energy_faces[bin], 3)) /
                3;
      energy += value *
                (std::pow(state.energy_faces[bin + 1], 4) - std::pow(state.energy_faces[bin], 4)) /
                4;
    }
    if (!(states < 1e-5)) {
      const Frame frame = whirl(middles[cell]);
      Vector3 heading = grid.direction(direction);
      const double count = states * grid.solid_angle(direction) *
                           std::pow(frame.conformal_factor, 6) *
                           contract(fluid_boost(frame.velocity)[0], heading);
      std::ranges::transform(
          heading, heading.begin(),
          [length = std::sqrt(dot(heading, heading))](double part) { return part / length; });
      bundle.add_after(time, count, middles[cell], heading, energy / states);
    }
  }
  return bundle;
}

TEST(Geodesic, BundleOfRaysFollowsItThroughShiftAndRotation) {
  constexpr double time = 4.5;
  const Index scale = by_size(2, 3);
  AnalyticState state{Coordinates::cartesian,
                      {uniform_faces(-3.5, 2.5, 12 * scale), uniform_faces(-3, 3, 12 * scale)},
                      4 * scale + 1,
                      10 * scale,
                      2,
                      uniform_faces(0, 24, 5 * scale)};
  state.frame = whirl;
  state.f = state.means(
      AnalyticState::Distribution([](const Vector3& place, const Vector3& heading, double energy) {
        const double exponent = (std::pow(place[0] + 2.2, 2) + std::pow(place[1] + 0.9, 2)) / 0.2 +
                                12 * (1 - heading[0]) + std::pow(energy / 4 - 2, 2);
        return exponent < 30 ? 0.5 * std::exp(-exponent) : 0;
      }));
  const Bundle start = bundle_of(state, state.f, 0);
  const Bundle exact = bundle_of(state, state.f, time);
  // The correction would tie the energy to the bundle's direction and spread, and hide whether the
  // rotation coefficients give it.
  const Bundle result = bundle_of(
      state, (*state.run(text("-energy_correction false -ts_max_time ", time)))["/radiation/f"], 0);
  std::cout << "the direction turns by " << exact.angle(start) << ", and the energy changes by "
            << exact.distance(start, 5, 1) << " MeV\n";
  expect_below("Geodesic: error of the position over the path",
               result.distance(exact, 0, 2) / exact.distance(start, 0, 2), by_size(0.017, 0.01));
  const double bin = 2 * pi / static_cast<double>(state.phi_bins);
  expect_below("Geodesic: error of the direction over a bin's width", result.angle(exact) / bin,
               by_size(0.16, 0.13));
  expect_below("Geodesic: error of the energy over its change",
               result.distance(exact, 5, 1) / exact.distance(start, 5, 1), by_size(0.09, 0.054));
}

}  // namespace
}  // namespace nuboltz::test
