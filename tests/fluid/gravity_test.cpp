#include <helpers/checks.hpp>
#include <helpers/polytropes.hpp>
#include <helpers/random.hpp>
#include <nuboltz/fluid/conformal_gravity.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/petsc/scoped_options.hpp>
#include <nuboltz/stars/profile_metric.hpp>
#include <nuboltz/stars/tov_star.hpp>

namespace nuboltz::test {
namespace {

TovStar cold_star(double central_density) {
  return beta_equilibrium_star(standard_polytrope(), central_density, 1e6, std::nullopt);
}

MatterProfile profile_of(const TovStar& star, bool is_areal, std::size_t first_row) {
  const HybridEos eos = standard_polytrope();
  MatterProfile profile;
  profile.is_areal = is_areal;
  for (std::size_t row = first_row; row < star.density.size(); row += 4) {
    const Thermodynamics state = eos.at(star.matter_at(star.isotropic_radii[row]));
    profile.radii.push_back((is_areal ? star.areal_radii : star.isotropic_radii)[row]);
    profile.density.push_back(star.density[row]);
    profile.energy.push_back(state.energy);
    profile.pressure.push_back(state.pressure);
    profile.velocity.push_back(0);
  }
  return profile;
}

// Font et al. 2002 give 1.400 and 1.506 Msun, and radii of 9.586 and 8.125 G Msun/c^2.
TEST(TovStar, MatchesThePublishedPolytrope) {
  const TovStar star = cold_star(standard_central_density);
  EXPECT_NEAR(star.gravitational_mass, 1.400, 5e-4);
  EXPECT_NEAR(star.baryon_mass, 1.506, 5e-4);
  EXPECT_NEAR(star.radius() / gravity_units::solar_mass, 9.586, 1e-3);
  EXPECT_NEAR(star.isotropic_radii.back() / gravity_units::solar_mass, 8.125, 1e-3);
  EXPECT_EQ(star.skipped, 0);
}

// For P = K density^2, R = pi sqrt(K/(2 pi)) and M = 4 R^3 central_density/pi.
TEST(TovStar, HasTheLaneEmdenLimit) {
  const TovStar star = cold_star(1e-5 * standard_central_density);
  const double radius = std::sqrt(50 * constants::pi);
  EXPECT_NEAR(star.radius() / gravity_units::solar_mass / radius, 1, 2e-4);
  EXPECT_NEAR(star.gravitational_mass / (4 * std::pow(radius, 3) * 1.28e-8 / constants::pi), 1,
              2e-5);
}

TEST(TovStar, KeepsItsEntropyAndBetaEquilibriumAndCountsTheEdges) {
  const HybridEos eos({.cold_constant = 1.5e5, .ranges{{1, 1e16}, {0.1, 1e3}, {0.01, 0.6}}});
  const TovStar star = beta_equilibrium_star(eos, 1e15, 1e5, 0.1);
  Index fractions_at_edge = 0;
  Index temperatures_at_edge = 0;
  for (std::size_t row = 0; row < star.density.size(); ++row) {
    const EosPoint point{star.density[row], star.temperature[row], star.electron_fraction[row]};
    const double excess = eos.matter(point).mu_e - eos.matter(point).mu_hat;
    const bool is_edge = point.electron_fraction == (excess > 0 ? 0.01 : 0.6);
    fractions_at_edge += is_edge ? 1 : 0;
    temperatures_at_edge += point.temperature == 0.1 ? 1 : 0;
    ASSERT_TRUE(is_edge || std::abs(excess) < 1e-9) << row;
    ASSERT_TRUE(point.temperature == 0.1 || std::abs(eos.at(point).entropy - 0.1) < 1e-12) << row;
  }
  EXPECT_EQ(star.electron_fractions_at_edge, fractions_at_edge);
  EXPECT_EQ(star.temperatures_at_edge, temperatures_at_edge);
  EXPECT_GT(std::min(fractions_at_edge, temperatures_at_edge), 0);
  EXPECT_LT(std::max(fractions_at_edge, temperatures_at_edge), star.densities_tried - 100);
  EXPECT_TRUE(is_refused([&] { beta_equilibrium_star(eos, 1e17, 1e5, 1); }, "central density"));
  EXPECT_TRUE(is_refused([&] { beta_equilibrium_star(eos, 1e4, 1e5, 1); }, "surface density"));
}

/// The largest error in the lapse, the conformal factor or the relative mass.
double metric_error(const TovStar& star, Index cells) {
  const HybridEos eos = standard_polytrope();
  const Shells shells(stretched_faces(0, 40, cells, 10.0 / static_cast<double>(cells)));
  const auto mean = [&](Index cell, double StressEnergy::*member) {
    const auto in_shell = [&](double radius) {
      const EosPoint point = star.matter_at(radius);
      const Thermodynamics state = eos.at(point);
      return shells.area(radius) *
             (fluid_stress_energy(point.density, state.energy, state.pressure, 0).*member);
    };
    return integral(in_shell, shells.faces[cell], shells.faces[cell + 1], 8) / shells.volumes[cell];
  };
  std::vector<StressEnergy> densities;
  for (Index cell = 0; cell < cells; ++cell) {
    densities.push_back({mean(cell, &StressEnergy::energy), 0, mean(cell, &StressEnergy::stress)});
  }
  ConformalGravity gravity(shells);
  const RadialMetric metric = gravity.metric_of(densities);
  const RadialMetric faces = gravity.at_faces(metric);
  const double mass = gravity.mass(gravity.sources_of(densities, metric), metric);
  double error = std::abs(mass / gravity_units::solar_mass / star.gravitational_mass - 1);
  for (Index face = 0; face <= cells; ++face) {
    const Frame exact = star.frame_at(shells.faces[face]);
    error = worse(error, faces.lapse[face] - exact.lapse);
    error = worse(error, faces.conformal_factor[face] - exact.conformal_factor);
  }
  return error;
}

TEST(Gravity, ConvergesToATovStarAtSecondOrder) {
  const ScopedOptions meant_for_collisions("-snes_max_it 0 -ksp_type none -pc_type none");
  const TovStar star = cold_star(standard_central_density);
  const std::array errors{metric_error(star, 50), metric_error(star, 200), metric_error(star, 800)};
  EXPECT_GT(errors[0] / errors[1], 12);
  EXPECT_GT(errors[1] / errors[2], 12);
}

TEST(Gravity, ReadsItsOwnOptionsAndReportsAFailure) {
  const ScopedOptions options("-gravity_snes_max_it 1");
  const std::vector<StressEnergy> densities(8, {1e35, 0, 0});
  ConformalGravity gravity{Shells(uniform_faces(0, 10, 8))};
  EXPECT_THROW(static_cast<void>(gravity.metric_of(densities)), Error);
}

TEST(Gravity, LapseAndShiftAreTheDerivativesOfTheMass) {
  Random random(1);
  const Shells shells(random.faces(0, 20, 12));
  ConformalGravity gravity(shells);
  std::vector<GravitySource> sources;
  for (const double volume : shells.volumes) {
    sources.push_back({volume * random.between(0, 2e-4), volume * random.between(-1e-4, 0), 0});
  }
  RadialMetric metric(12);
  gravity.solve_conformal_factor(sources, metric, {});
  gravity.solve_lapse_and_shift(sources, metric);
  const auto derivative = [&](Index cell, double GravitySource::*member) {
    double difference = 0;
    for (const double step : {-1e-3, 1e-3}) {
      std::vector<GravitySource> changed = sources;
      changed[cell].*member += step;
      RadialMetric solved(12);
      gravity.solve_conformal_factor(changed, solved, {});
      difference += gravity.mass(changed, solved) / (2 * step);
    }
    return difference;
  };
  for (const Index cell : {0, 5, 11}) {
    EXPECT_NEAR(derivative(cell, &GravitySource::energy), metric.lapse[cell], 1e-6);
    EXPECT_NEAR(derivative(cell, &GravitySource::momentum),
                -shells.lever(cell) * metric.shift_over_radius[cell], 1e-6);
  }
}

// The last star is so compact that its isotropic radii would give the other, weaker metric.
TEST(ProfileMetric, RecoversATovStarFromEitherRadius) {
  for (const auto& [density, is_areal] : {std::pair(8e14, false), {8e14, true}, {5e15, true}}) {
    const TovStar star = cold_star(density);
    const std::size_t first_row = 12;
    const ProfileMetric metric = metric_of(profile_of(star, is_areal, first_row));
    double error = std::abs(metric.mass / star.gravitational_mass - 1);
    for (std::size_t entry = 0; entry < metric.frames.size(); ++entry) {
      const std::size_t row = first_row + 4 * entry;
      error = worse(error, metric.isotropic_radii[entry] / star.isotropic_radii[row] - 1);
      error = worse(error, metric.frames[entry].lapse - star.lapse[row]);
      error = worse(error, metric.frames[entry].conformal_factor - star.conformal_factor[row]);
    }
    EXPECT_LT(error, 3e-5) << density << " " << is_areal;
  }
}

// A light, uniform ball with v = rate r has beta/r = -2 pi density rate (R^2 - 3 r^2/5).
TEST(ProfileMetric, GivesTheShiftOfAContractingBall) {
  const double density = 1e10;
  const double rate = -1e-4;
  const ProfileMetric metric =
      metric_of({{5, 10}, false, {density, density}, {0, 0}, {0, 0}, {5 * rate, 10 * rate}});
  for (const Index row : {0, 1}) {
    const double r = metric.isotropic_radii[row];
    const double exact =
        -2 * constants::pi * density / gravity_units::density * rate * r * (100 - 0.6 * r * r);
    EXPECT_NEAR(metric.frames[row].shift[0] / exact, 1, 1e-4);
  }
}

TEST(ProfileMetric, RefusesMatterThatNoMetricHolds) {
  for (const bool is_areal : {false, true}) {
    MatterProfile ball{{0, 30}, is_areal, {1e15, 1e15}, {0, 0}, {0, 0}, {0, 0}};
    EXPECT_TRUE(is_refused([&] { metric_of(ball); }, "no conformally flat metric"));
    ball.velocity[1] = 1;
    EXPECT_TRUE(is_refused([&] { metric_of(ball); }, "velocity at 30 km"));
  }
}

}  // namespace
}  // namespace nuboltz::test
