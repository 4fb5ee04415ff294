#include <helpers/checks.hpp>
#include <helpers/random.hpp>
#include <nuboltz/microphysics/light_clusters.hpp>

namespace nuboltz::test {
namespace {

TEST(LightClusters, DissolveIntoTheSameBaryonsAndChargeInEquilibrium) {
  const auto baryons = [](const MatterState& state) {
    return state.x_n + state.x_p + state.x_alpha + state.x_heavy + state.x_deuteron +
           state.x_triton + state.x_helion;
  };
  const auto charge = [](const MatterState& state) {
    return state.x_p + (state.x_alpha + state.x_deuteron) / 2 +
           state.x_heavy * state.z_heavy / state.a_heavy +
           (state.x_triton + 2 * state.x_helion) / 3;
  };
  Random random(1);
  for (int trial = 0; trial < 500; ++trial) {
    MatterState given{1e12, 5, 0.2, 20, 10};
    for (const auto fraction :
         {&MatterState::x_n, &MatterState::x_p, &MatterState::x_alpha, &MatterState::x_heavy,
          &MatterState::x_deuteron, &MatterState::x_triton, &MatterState::x_helion}) {
      given.*fraction = random.log_between(1e-8, 0.3);
    }
    given.a_heavy = random.between(6, 200);
    given.z_heavy = given.a_heavy * random.between(0.25, 0.5);
    const MatterState found = without_light_clusters(given);
    ASSERT_EQ(found.x_deuteron + found.x_triton + found.x_helion, 0);
    ASSERT_NEAR(baryons(found), baryons(given), 2e-12);
    ASSERT_NEAR(charge(found), charge(given), 2e-12);
    // Saha's equation.
    const double neutrons = std::log(found.x_n / given.x_n);
    const double protons = std::log(found.x_p / given.x_p);
    ASSERT_NEAR(std::log(found.x_alpha / given.x_alpha), 2 * (neutrons + protons), 1e-10);
    ASSERT_NEAR(found.mu_hat - given.mu_hat, given.temperature * (neutrons - protons), 1e-10);
  }
}

}  // namespace
}  // namespace nuboltz::test
