#include <helpers/analytic_state.hpp>
#include <helpers/checks.hpp>
#include <helpers/verification.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz::test {
namespace {

/// Isotropic at first, and then flying apart in flat space.
template <class Profile>
std::vector<double> free_cloud(const AnalyticState& state, const Profile& profile, double time) {
  return state.means(AnalyticState::Distribution(
      [&](const Vector3& place, const Vector3& heading, double /*energy*/) {
        return profile(Vector3{place[0] - time * heading[0], place[1] - time * heading[1],
                               place[2] - time * heading[2]});
      }));
}

TEST(TimeStep, InASphereIsHalfACellAtLittleCostInAccuracy) {
  constexpr Index cells = 128;
  constexpr double width = 8.0 / cells;
  const auto shell = [](const Vector3& place) {
    return std::exp(-4 * std::pow(std::sqrt(dot(place, place)) - 2, 2));
  };
  AnalyticState state{Coordinates::spherical, {uniform_faces(0, 8, cells)}, 40, 1};
  state.f = free_cloud(state, shell, 0);
  for (const double time : {2, 4}) {
    const std::vector<double> exact = free_cloud(state, shell, time);
    const auto run = state.run(text("-ts_max_time ", time));
    const auto small =
        state.run(text("-ts_max_time ", time, " -merge_angle 0 -ts_dt ", 0.05 * width));
    const auto error = [&](const FinishedRun& result) {
      return state.mean_difference(result["/radiation/f"], exact);
    };
    EXPECT_LT(small->summary({"mean_substeps"}), 1.02);
    const std::string what = text("Shell through the origin, t = ", time, ": ");
    expect_above(what + "c dt/dr", run->summary({"time_step"}) / width, 0.4);
    expect_below(what + "error over that at c dt = 0.05 dr", error(*run) / error(*small), 1.2);
  }
}

TEST(TimeStep, IsNotSetByThePoles) {
  const auto cloud = [](const Vector3& place) {
    return std::exp(-2 * (dot(place, place) - 2 * place[2] + 1));
  };
  const Index cells = by_size(24, 48);
  AnalyticState state{Coordinates::spherical,
                      {uniform_faces(0, 4, cells), uniform_faces(0, constants::pi, cells)},
                      by_size(6, 12),
                      by_size(8, 12)};
  state.f = free_cloud(state, cloud, 0);
  const std::vector<double> exact = free_cloud(state, cloud, 1.5);
  const auto merged = state.run("-ts_max_time 1.5");
  const auto unmerged = state.run("-ts_max_time 1.5 -merge_angle 0");
  const std::string what = "Cloud through the origin, 2D spherical: ";
  // A cluster is as wide as an eighth of the cells in theta, and the step grows in proportion.
  expect_above(what + "gain in the step",
               merged->summary({"time_step"}) / unmerged->summary({"time_step"}),
               static_cast<double>(cells) / 8);
  expect_below(what + "error over that without merging",
               state.mean_difference((*merged)["/radiation/f"], exact) /
                   state.mean_difference((*unmerged)["/radiation/f"], exact),
               1.2);
}

TEST(TimeStep, DoesNotShrinkWithTheResolutionInAngle) {
  const auto step_of = [](const char* options) {
    const FinishedRun ball(
        text("-problem homogeneous_sphere -energy_bins 1 -theta_bins 2 -phi_bins 4 ",
             "-units geometric -ts_max_steps 1 -mesh_cells ", options));
    return ball.summary({"time_step"}) / ball["/mesh/x1_faces"][1];
  };
  const double step = step_of("16,32,64");
  expect_above("3D spherical: step at 32 x 64 angles over that at 8 x 16",
               step / step_of("16,8,16"), 0.8);
  expect_above("3D spherical, 32 x 64 angles: gain in the step",
               step / step_of("16,32,64 -merge_angle 0"), 16);
  expect_above("3D spherical, 32 x 64 angles: c dt/dr with -merge_angle 1.6",
               step_of("16,32,64 -merge_angle 1.6"), 0.15);
}

}  // namespace
}  // namespace nuboltz::test
