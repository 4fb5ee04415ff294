#include <helpers/checks.hpp>
#include <helpers/polytropes.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/long_steps.hpp>

namespace nuboltz::test {
namespace {

/// Takes equal implicit steps, of which none may fail.
void step_implicitly(Fluid& fluid, double length, Index steps, const FluidSupply& supply = {}) {
  ImplicitFluid implicit(fluid.shells().cells());
  for (Index done = 0; done < steps; ++done) {
    std::optional<ImplicitFluid::Step> step =
        implicit.try_step(fluid.scheme(), fluid.state(), length / static_cast<double>(steps),
                          supply, 1e-7, FluidMotion(fluid.shells().cells()));
    ASSERT_TRUE(step) << done;
    fluid.move_to(std::move(step->state), step->motion.velocities);
  }
}

// At one pressure and velocity, any profile of the density just moves.
TEST(ImplicitFluid, CarriesAContactAtSecondOrder) {
  constexpr double speed = 2e-4;
  constexpr double distance = 0.2;
  const HybridEos eos({.thermal_index = 5.0 / 3});
  const Shells slabs(uniform_faces(0, 1, 200), true);
  const auto density_at = [](double x) { return 2 + std::tanh(20 * (x - 0.4)); };
  std::vector<FluidCell> cells;
  for (const double x : slabs.centroids) {
    const double energy = 0.1 / density_at(x) * gravity_units::specific_energy;
    cells.push_back({density_at(x), 0.3, speed, eos.at_energy({density_at(x), 1, 0.3}, energy)});
  }
  std::vector<double> errors;
  for (const Index steps : {20, 40}) {
    Fluid fluid(eos, slabs, cells);
    EXPECT_GT(distance / speed / static_cast<double>(steps), 2500 * fluid.longest_step());
    step_implicitly(fluid, distance / speed, steps);
    double worst = 0;
    for (Index cell = 0; cell < slabs.cells(); ++cell) {
      worst =
          worse(worst, fluid.cells()[cell].density - density_at(slabs.centroids[cell] - distance));
    }
    errors.push_back(worst);
  }
  EXPECT_LT(errors[1], 0.0042);
  EXPECT_GT(errors[0] / errors[1], 3.2);  // The error in space stays.
}

/// The inner part of a TOV polytrope of 1.4 Msun, without its surface.
Fluid inner_star(const HybridEos& eos) {
  return resting_fluid(eos, standard_star(eos), uniform_faces(0, 10, 40));
}

// The inner cells are heated over many dynamical times, so that the star swells.
TEST(LongSteps, FollowASlowlyHeatedStarAndKeepItsBooks) {
  constexpr double length = 200;
  constexpr Index steps = 12;
  const HybridEos eos = standard_polytrope();
  Fluid slow = inner_star(eos);
  Fluid fast = inner_star(eos);
  const FluidTotals start = fast.totals();
  std::vector<FluidDeposit> heating(slow.shells().cells());
  for (Index cell = 0; cell < 20; ++cell) {
    heating[cell].energy = 2e-4 * slow.state().conserved[cell].mass * gravity_units::energy;
  }
  LongSteps long_steps(slow.shells().cells(), 5e-3);
  const auto times = [&](double factor) {
    std::vector<FluidDeposit> part = heating;
    for (FluidDeposit& deposit : part) {
      deposit.energy *= factor;
    }
    return part;
  };
  // The heating rises and falls again.
  const auto given = [](double time) {
    return steps * (1 - std::cos(constants::pi * time / (steps * length)));
  };
  for (double time = 0; time < steps * length; time += length) {
    long_steps.deposit(fast, long_steps.advance(fast, length, false, {}),
                       times(given(time + length) - given(time)));
  }

  double explicit_steps = 0;
  for (double time = 0; time < steps * length; ++explicit_steps) {
    const double next = std::min(time + slow.longest_step(), steps * length);
    slow.step(next - time);
    slow.deposit(times(given(next) - given(time)));
    time = next;
  }
  const auto fall = [](const Fluid& fluid) {
    return 1 - fluid.cells()[0].density / standard_central_density;
  };
  EXPECT_GT(fall(slow), 0.05);
  EXPECT_NEAR(fall(fast) / fall(slow), 1, 0.006);
  const FluidTotals left = fast.state().books.outflow;
  EXPECT_NEAR((fast.totals().baryons + left.baryons) / start.baryons, 1, 1e-14);
  EXPECT_NEAR((fast.totals().electrons + left.electrons) / start.electrons, 1, 1e-14);
  const NamedNumbers counts = long_steps.counts();
  EXPECT_LT(*counts[0].value + *counts[1].value, explicit_steps / 30);
}

}  // namespace
}  // namespace nuboltz::test
