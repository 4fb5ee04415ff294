#include <helpers/checks.hpp>
#include <helpers/random.hpp>
#include <nuboltz/microphysics/electron_gas.hpp>

namespace nuboltz::test {
namespace {

/// Electrons less positrons [1/cm^3], by Simpson's rule in momentum.
double summed_net_electrons(double potential, double temperature) {
  constexpr double mass = constants::electron_mass;
  const auto momentum_at = [&](double energy) {
    return std::sqrt(std::max(energy, mass) * std::max(energy, mass) - mass * mass);
  };
  const auto integrand = [&](double momentum) {
    const double energy = std::hypot(momentum, mass);
    return momentum * momentum * -std::expm1(-2 * potential / temperature) /
           (1 + std::exp((energy - potential) / temperature)) /
           (1 + std::exp((-energy - potential) / temperature));
  };
  const double filled = momentum_at(potential - 40 * temperature);
  const double empty = momentum_at(std::max(potential, mass) + 50 * temperature);
  return 8 * constants::pi * constants::state_density *
         (std::pow(filled, 3) / 3 + integral(integrand, filled, empty, 4000));
}

TEST(ElectronGas, InvertsTheNumberIntegral) {
  Random random(1);
  double error = 0;
  for (int trial = 0; trial < 600; ++trial) {
    const double temperature = random.log_between(0.01, 150);
    const double density = random.log_between(10, 1e15) / constants::atomic_mass_unit;
    const double potential = electron_chemical_potential(density, temperature);
    error = worse(error, summed_net_electrons(potential, temperature) / density - 1);
  }
  EXPECT_LT(error, 1e-8);
}

TEST(ElectronGas, HasTheColdAndTheMasslessLimit) {
  const auto density = [](double momentum_cubed) {
    return 8 * constants::pi / 3 * constants::state_density * momentum_cubed;
  };
  EXPECT_NEAR(electron_chemical_potential(density(8), 1e-6),
              std::hypot(2, constants::electron_mass), 1e-10);
  const double thermal = constants::pi * 2e4;
  EXPECT_NEAR(electron_chemical_potential(density(1e12 + thermal * thermal * 1e4), 2e4), 1e4, 1e-5);
}

TEST(ElectronGas, ConvergesAndRisesWithDensityFarBeyondItsRange) {
  for (int cold = -16; cold <= 12; ++cold) {
    double previous = 0;
    for (int dense = 80; dense <= 420; ++dense) {
      const double potential =
          electron_chemical_potential(std::pow(10, dense / 10.0), std::pow(10, cold / 4.0));
      ASSERT_GT(potential, previous) << cold << " " << dense;
      previous = potential;
    }
  }
}

TEST(ElectronGas, IsOddAndRefusesNonsense) {
  EXPECT_EQ(electron_chemical_potential(0, 1), 0);
  EXPECT_EQ(electron_chemical_potential(-1e33, 1), -electron_chemical_potential(1e33, 1));
  EXPECT_THROW(electron_chemical_potential(NAN, 1), Error);
  EXPECT_THROW(electron_chemical_potential(1e33, 0), Error);
}

}  // namespace
}  // namespace nuboltz::test
