#include <helpers/checks.hpp>
#include <helpers/polytropes.hpp>
#include <nuboltz/fluid/black_hole.hpp>
#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/stars/stellar_model.hpp>
#include <nuboltz/stars/tov_star.hpp>
#include <nuboltz/support/roots.hpp>

namespace nuboltz::test {
namespace {

using numerics::square;

/// An ideal gas of index 5/3, with c = 1.
struct Gas {
  double density;
  double pressure;
  double velocity = 0;

  [[nodiscard]] double enthalpy() const { return 1 + 2.5 * pressure / density; }
  [[nodiscard]] double sound() const { return std::sqrt(pressure / (0.6 * density * enthalpy())); }

  /// Within a rarefaction that runs to the left into this gas at rest.
  [[nodiscard]] Gas rarefied(double lower) const {
    Gas gas{density * std::pow(lower / pressure, 0.6), lower};
    const double limit = std::sqrt(2.0 / 3);
    gas.velocity =
        std::tanh(2 / limit * (std::atanh(sound() / limit) - std::atanh(gas.sound() / limit)));
    return gas;
  }

  /// Behind a shock that runs to the right into this gas at rest, from Taub's adiabat.
  [[nodiscard]] Gas shocked(double higher) const {
    const auto adiabat = [&](double compressed) {
      const double behind = Gas{compressed, higher}.enthalpy();
      return square(behind) - square(enthalpy()) -
             (behind / compressed + enthalpy() / density) * (higher - pressure);
    };
    Gas gas{bracketed_root(adiabat, density, 100 * density), higher};
    const double ahead = density * enthalpy() - pressure;
    const double behind = gas.density * gas.enthalpy() - higher;
    gas.velocity = std::sqrt((higher - pressure) * (behind - ahead) /
                             ((ahead + higher) * (behind + pressure)));
    return gas;
  }
};

/// At the position over the time.
Gas exact_tube(const Gas& left, const Gas& right, double speed) {
  const double pressure = bracketed_root(
      [&](double p) { return left.rarefied(p).velocity - right.shocked(p).velocity; },
      0.01 * left.pressure, left.pressure);
  const Gas shell = right.shocked(pressure);
  if (speed > shell.velocity) {
    const double packed = shell.density / std::sqrt(1 - square(shell.velocity));
    return speed < packed * shell.velocity / (packed - right.density) ? shell : right;
  }
  const auto lead = [&](double p) {
    const Gas gas = left.rarefied(p);
    return (gas.velocity - gas.sound()) / (1 - gas.velocity * gas.sound()) - speed;
  };
  if (lead(left.pressure) > 0) {
    return left;
  }
  return left.rarefied(lead(pressure) < 0 ? pressure
                                          : bracketed_root(lead, pressure, left.pressure));
}

/// The mean error of the density in the first problem of Marti & Mueller 2003, at t = 0.4.
double tube_error(Index count) {
  const Gas left{10, 40.0 / 3};
  const Gas right{1, 1e-6};
  const HybridEos eos({.thermal_index = 5.0 / 3});
  const Shells slabs(uniform_faces(-0.5, 0.5, count), true);
  std::vector<FluidCell> cells;
  for (const double x : slabs.centroids) {
    const Gas& gas = x < 0 ? left : right;
    const double energy = 1.5 * gas.pressure / gas.density * gravity_units::specific_energy;
    cells.push_back(
        {gas.density, x < 0 ? 0.1 : 0.5, 0, eos.at_energy({gas.density, 1, 0.5}, energy)});
  }
  Fluid fluid(eos, slabs, cells);
  for (double remaining = 0.4; remaining > 0;) {
    const double step = std::min(fluid.longest_step(), remaining);
    fluid.step(step);
    remaining -= step;
  }
  double error = 0;
  for (Index cell = 0; cell < count; ++cell) {
    const Gas exact = exact_tube(left, right, slabs.centroids[cell] / 0.4);
    error += std::abs(fluid.cells()[cell].density - exact.density) * slabs.width(cell);
    EXPECT_NEAR(fluid.cells()[cell].electron_fraction, 0.3, 0.2 + 1e-9);
  }
  EXPECT_NEAR(exact_tube(left, right, 0.75).velocity, 0.714, 1e-3);
  EXPECT_NEAR(shock_of(fluid).value_or(FluidSphere{}).radius, 0.4 * 0.8284, 1.5 * slabs.width(0));
  return error;
}

TEST(Fluid, SolvesTheRelativisticShockTube) {
  const double coarse = tube_error(100);
  const double fine = tube_error(400);
  EXPECT_LT(fine, 0.05);
  EXPECT_GT(coarse / fine, 3);
}

// The dynamical time is sqrt(R^3/M). The star lies in a thin, cold atmosphere that falls onto it.
TEST(Fluid, HoldsATovStarForTwentyDynamicalTimes) {
  const HybridEos eos = standard_polytrope();
  const TovStar star = standard_star(eos);
  Fluid fluid = resting_fluid(eos, star, uniform_faces(0, 16, 96));
  const double end = 20 * std::sqrt(std::pow(star.radius(), 3) /
                                    (star.gravitational_mass * gravity_units::solar_mass));
  double drift = 0;
  for (double time = 0; time < end;) {
    const double step = fluid.longest_step();
    fluid.step(step);
    time += step;
    drift = worse(drift, fluid.cells()[0].density / standard_central_density - 1);
  }
  EXPECT_LT(drift, 0.01);
}

// In Oppenheimer and Snyder's ball every areal radius is a(eta)/a(0) = (1 + cos eta)/2 of its first
// value, at the proper time sqrt(R^3/(8M)) (eta + sin eta). That holds in any slicing, so the test
// follows the proper time of the centre and of the shell that holds half of the mass.
TEST(Fluid, CollapsesDustAsOppenheimerAndSnyder) {
  const double mass = 1;
  const double radius = 10;
  const double density =
      gravity_units::density * 3 * mass / (4 * constants::pi * std::pow(radius, 3));
  const HybridEos dust({.thermal_index = 1 + 1e-9, .ranges{{1, 1e20}, {1e-12, 1}, {0, 1}}});
  Faces faces = uniform_faces(0, 10, 200);
  const Faces outside = stretched_faces(10, 100, 60, 0.05);
  faces.insert(faces.end(), outside.begin() + 1, outside.end());
  const Shells shells(faces);
  const StellarModel ball{{0, radius, radius + 1e-3, 200},
                          true,
                          {density, density, 1e-8 * density, 1e-8 * density},
                          std::vector(4, 1e-12),
                          std::vector(4, 0.5),
                          std::vector(4, 0.0)};
  Fluid fluid(dust, shells, cells_of(ball, dust, shells));
  const auto scale = [&](double proper_time) {
    const double phase = proper_time / std::sqrt(std::pow(radius, 3) / (8 * mass));
    return (1 + std::cos(bracketed_root([&](double eta) { return eta + std::sin(eta) - phase; }, 0,
                                        3))) /
           2;
  };
  const double half = enclosed_masses(fluid).back() / 2;
  const auto marker = [&] {
    const double r = numerics::Between(enclosed_masses(fluid), half).linear(shells.faces);
    const numerics::Between place(shells.centroids, r);
    std::vector<double> clocks;
    for (const Frame& frame : fluid.frames()) {
      clocks.push_back(frame.lapse * std::sqrt(1 - square(frame.velocity[0])));
    }
    const double psi = place.linear(fluid.state().metric.conformal_factor);
    return std::array{clocks[0], place.linear(clocks), psi * psi * r};
  };
  const double first_radius = marker()[2];
  std::array<double, 2> proper_times{};
  while (fluid.state().metric.lapse[0] > 0.3) {
    const auto before = marker();
    const double step = fluid.longest_step();
    fluid.step(step);
    for (const Index clock : {0, 1}) {
      proper_times[clock] += step * (before[clock] + marker()[clock]) / 2;
    }
  }
  EXPECT_GT(fluid.cells()[0].density / density, 30);
  EXPECT_NEAR(fluid.cells()[0].density / density * std::pow(scale(proper_times[0]), 3), 1, 0.01);
  EXPECT_NEAR(marker()[2] / first_radius / scale(proper_times[1]), 1, 0.01);

  // The apparent horizon appears where the surface passes 2M.
  EXPECT_FALSE(forms_black_hole(fluid));
  while (!apparent_horizon(fluid) && fluid.state().metric.lapse[0] > 0.01) {
    fluid.step(fluid.longest_step());
  }
  EXPECT_TRUE(forms_black_hole(fluid));
  EXPECT_NEAR(apparent_horizon(fluid).value_or(0), 2 * mass, 0.1);
  EXPECT_NEAR(star_masses(fluid).gravitational * gravity_units::solar_mass, mass, 0.01);
}

}  // namespace
}  // namespace nuboltz::test
