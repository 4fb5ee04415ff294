#include <helpers/analytic_state.hpp>
#include <helpers/checks.hpp>
#include <helpers/verification.hpp>
#include <nuboltz/momentum/direction_grid.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz::test {
namespace {

using constants::pi;

/// The order in the L1 norm between a resolution and twice that. The parameter is the
/// reconstruction.
class Convergence : public testing::TestWithParam<std::string> {
 protected:
  template <class Error>
  static void expect_second_order(const std::string& what, Index coarse, const Error& error_at) {
    const Index resolution = by_size(coarse, 2 * coarse);
    const double error = error_at(resolution);
    const double finer = error_at(2 * resolution);
    std::cout << "errors " << error << " and " << finer << "\n";
    expect_above(text("Convergence order in ", what, ", ", GetParam()), std::log2(error / finer),
                 1.8);
  }

  static double error_of(const AnalyticState& state, const std::string& options,
                         const std::vector<double>& exact) {
    return state.mean_difference(
        (*state.run(options + " -reconstruction " + GetParam()))["/radiation/f"], exact);
  }

  /// A Gaussian cloud flies apart in flat space; it is round in the first so many dimensions.
  static double cloud_error(AnalyticState state, Index dimensions,
                            const std::string& options = "") {
    const auto cloud_at = [&](double time) {
      return state.means(AnalyticState::Distribution(
          [=](const Vector3& place, const Vector3& heading, double /*energy*/) {
            double square = 0;
            for (Index axis = 0; axis < dimensions; ++axis) {
              square += std::pow(place[axis] - time * heading[axis], 2);
            }
            return 0.5 * std::exp(-square);
          }));
    };
    state.f = cloud_at(0);
    return error_of(state, "-ts_max_time 1 " + options, cloud_at(1));
  }
};

TEST_P(Convergence, InSpace) {
  expect_second_order("space, streaming in 2D", 24, [](Index cells) {
    const Faces faces = uniform_faces(0, 2 * pi, cells);
    AnalyticState state{Coordinates::cartesian, {faces, faces}, 2, 4};
    const DirectionGrid grid(uniform_faces(0, pi, 2), uniform_faces(0, 2 * pi, 4), 0);
    const auto wave_at = [&](double time) {
      // Each bin moves as a whole, so that no error in angle enters.
      return state.means(AnalyticState::Distribution(
          [&, time](const Vector3& place, const Vector3& heading, double /*energy*/) {
            const Vector3& motion = grid.direction(
                grid.bin_at(std::acos(heading[0]), std::atan2(heading[2], heading[1])));
            return 0.5 + 0.3 * std::sin(place[0] - time * motion[0]) *
                             std::cos(place[1] - time * motion[1]);
          }));
    };
    state.f = wave_at(0);
    return error_of(
        state, "-ts_max_time 2 -boundary_lower periodic,periodic -boundary_upper periodic,periodic",
        wave_at(2));
  });
  expect_second_order("space, streaming in a sphere", 20, [](Index cells) {
    // So many angles would need substeps, which are of first order in time.
    return cloud_error({Coordinates::spherical, {uniform_faces(0, 5, cells)}, 160, 1}, 3,
                       "-cfl 0.05");
  });
}

TEST_P(Convergence, InAngle) {
  expect_second_order("theta, in a sphere", 8, [](Index bins) {
    return cloud_error({Coordinates::spherical, {uniform_faces(0, 5, 400)}, bins, 1}, 3);
  });
  expect_second_order("theta and phi, in a cylinder", 6, [](Index bins) {
    return cloud_error({Coordinates::cylindrical, {uniform_faces(0, 5, 160)}, bins, 2 * bins}, 2);
  });
}

TEST_P(Convergence, InEnergy) {
  // The centre of an opaque ball that contracts homologously. Every energy there grows as exp(H t).
  constexpr double rate = 0.004;
  expect_second_order("energy", 32, [](Index bins) {
    AnalyticState state{Coordinates::spherical,    {uniform_faces(0, 10, 12)}, 2, 1, 0,
                        uniform_faces(0, 40, bins)};
    state.scattering = 1e6;
    state.frame = [](const Vector3& place) { return Frame{1, 1, {}, {-rate * place[0], 0, 0}}; };
    const auto spectrum_at = [&](double time) {
      return state.means(AnalyticState::Distribution(
          [=](const Vector3& /*place*/, const Vector3& /*heading*/, double energy) {
            return 0.1 + 0.6 * std::exp(-std::pow(energy * std::exp(-rate * time) / 6 - 2.5, 2));
          }));
    };
    state.f = spectrum_at(0);
    // The step is short, so that its own error does not enter.
    std::vector<double> f =
        (*state.run("-ts_max_time 60 -cfl 0.05 -reconstruction " + GetParam()))["/radiation/f"];
    const std::vector<double> exact = spectrum_at(60);
    state.faces = {{0, 1}};
    f.resize(state.bins());
    return state.mean_difference(f, exact);
  });
}

INSTANTIATE_TEST_SUITE_P(Order, Convergence, testing::Values("mc", "ppm"),
                         [](const auto& info) { return info.param; });

}  // namespace
}  // namespace nuboltz::test
