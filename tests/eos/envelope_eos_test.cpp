#include <helpers/builtin_envelope.hpp>
#include <helpers/checks.hpp>
#include <helpers/random.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz::test {
namespace {

constexpr double mev_per_baryon = constants::erg_per_mev / constants::atomic_mass_unit;

TEST(IdealPlasma, HasChandrasekharsPressureWhenCold) {
  using namespace constants;
  for (const double density : {1e3, 3e5, 1e7, 2e9, 1e13}) {
    const double x = hbar_c / electron_mass * std::cbrt(1.5 * pi * pi * density / atomic_mass_unit);
    const double expected = erg_per_mev * electron_mass * std::pow(electron_mass / hbar_c, 3) /
                            (24 * pi * pi) *
                            (x * (2 * x * x - 3) * std::hypot(1, x) + 3 * std::asinh(x));
    EXPECT_NEAR(leptons_and_photons({density, 1e-6, 0.5}).pressure / expected, 1, 1e-4);
  }
}

TEST(EnvelopeEos, IsAnIdealGasWithRadiationInAnEnvelope) {
  const EosPoint point{1e-6, 2e-5, 0.85};  // With 70% of hydrogen.
  const double radiation =
      7.565733e-15 / 3 * std::pow(point.temperature / constants::mev_per_kelvin, 4);
  const double gas = point.density * point.temperature * mev_per_baryon * (0.85 + 0.7 + 0.3 / 4);
  EXPECT_NEAR(builtin_envelope().with({1, 0, 0}).at(point).pressure / (gas + radiation), 1, 1e-5);
}

TEST(EnvelopeEos, IsTheTableWithinItAndHasNoStepAtItsEnds) {
  const EnvelopeEos& eos = builtin_envelope();
  const EosPoint inside{1e12, 3, 0.3};
  EXPECT_EQ(eos.with({0, 0, 1}).at(inside).energy, builtin_source().loaded()->at(inside).energy);
  for (const auto& [point, member, factor] :
       {std::tuple{EosPoint{1e3, 0.1, 0.45}, &EosPoint::density, 1 - 1e-9},
        {EosPoint{1e6, 0.01, 0.5}, &EosPoint::temperature, 1 - 1e-9},
        {EosPoint{1e7, 1, 0.6}, &EosPoint::electron_fraction, 1 + 1e-9}}) {
    EosPoint beyond = point;
    beyond.*member *= factor;
    for (const auto quantity : {&Thermodynamics::pressure, &Thermodynamics::energy,
                                &Thermodynamics::entropy, &Thermodynamics::sound_speed_squared}) {
      EXPECT_NEAR(eos.at(beyond).*quantity / eos.at(point).*quantity, 1, 1e-7);
    }
  }
}

TEST(EnvelopeEos, InvertsRandomStatesFromBadGuesses) {
  Random random(18);
  for (int trial = 0; trial < 3000; ++trial) {
    const double share = std::min(random.between(0, 2), 1.0);
    Fuel fuel{};
    fuel[trial % 3] = trial % 4 == 0 ? 0 : share;
    const EnvelopeEos eos = builtin_envelope().with(fuel);
    const double density =
        random.log_between(1e-10, fuel[0] > 0 ? 1e7 : 1e10);  // Helium is never denser.
    const EosPoint point{density, std::cbrt(density) * random.log_between(5e-4, 2e-2),
                         random.between(0.42, trial % 5 == 0 ? 0.9 : 0.5)};
    const Thermodynamics state = eos.at(point);
    const EosPoint guess{density, point.temperature * random.log_between(0.03, 30),
                         point.electron_fraction};
    const Thermodynamics found = eos.at_energy(guess, state.energy);
    ASSERT_FALSE(found.is_unreachable) << trial;
    ASSERT_NEAR(found.temperature / point.temperature, 1, 1e-8) << trial;
    ASSERT_GT(state.sound_speed_squared, 0) << trial;
  }
}

// Along an adiabat, de = P/rho^2 d rho.
TEST(EnvelopeEos, HasTheSoundSpeedOfItsAdiabats) {
  const EnvelopeEos eos = builtin_envelope().with({0, 1, 0});
  for (const EosPoint& point :
       {EosPoint{1e-3, 5e-4, 0.5}, {1e3, 0.03, 0.5}, {1e5, 0.2, 0.5}, {1e7, 0.1, 0.5}}) {
    const Thermodynamics state = eos.at(point);
    const auto pressure = [&](double change) {
      return eos
          .at_energy({point.density * (1 + change), point.temperature, 0.5},
                     state.energy + change * state.pressure / point.density)
          .pressure;
    };
    const double slope = (pressure(0.05) - pressure(-0.05)) / (0.1 * point.density);
    EXPECT_NEAR(slope / std::pow(constants::light_speed, 2) / state.sound_speed_squared, 1, 0.015);
  }
}

TEST(EnvelopeEos, FreesTheEnergyOfTheNuclearMasses) {
  const auto total = [](const Fuel& fuel) {
    const EnvelopeEos eos = builtin_envelope().with(fuel);
    return (eos.spent_energy(0.5) + eos.latent_energy(0.5)) / mev_per_baryon;
  };
  EXPECT_NEAR(total({0, 1, 0}) - total({0, 0, 1}), 0.4715, 5e-5);
  EXPECT_NEAR(total({0, 0, 1}) - total({}), 0.1950, 5e-5);
  EXPECT_NEAR(total({}), -53.9075 / 56, 5e-4);  // The table's cold matter is nickel-56.
}

}  // namespace
}  // namespace nuboltz::test
