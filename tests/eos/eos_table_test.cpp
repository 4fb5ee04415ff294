#include <helpers/checks.hpp>
#include <helpers/random.hpp>
#include <helpers/toy_eos.hpp>
#include <nuboltz/eos/eos_resampling.hpp>
#include <nuboltz/eos/eos_slopes.hpp>
#include <nuboltz/eos/eos_table.hpp>

namespace nuboltz::test {
namespace {

EosData uneven_toy_eos() {
  EosData axes;
  axes.densities = {1e6, 2e6, 3e6, 1e10, 9e13, 1e14};
  axes.temperatures = {0.1, 3, 4, 5, 20, 29, 30};
  axes.electron_fractions = {0.1, 0.45, 0.47, 0.5};
  return toy_eos_on(axes);
}

double table_error(const EosData& data) {
  const EosTable table(data);
  Random random(1);
  double error = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    const EosPoint point = random_toy_point(random);
    const ToyState exact(point);
    const Thermodynamics found = table.at(point);
    for (const auto field : {&Thermodynamics::pressure, &Thermodynamics::sound_speed_squared}) {
      error = worse(error, found.*field / exact.thermodynamics.*field - 1);
    }
    // The energy and entropy pass through zero.
    error = worse(error, (found.entropy + 10) / (exact.thermodynamics.entropy + 10) - 1);
    error = worse(error, (found.energy + 4e18) / (exact.thermodynamics.energy + 4e18) - 1);
    error = worse(error, table.matter(point).mu_e / exact.matter.mu_e - 1);
  }
  return error;
}

TEST(EosTable, GivesItsDataAtTheNodesOfAnySpacing) {
  for (const EosData& data : {toy_eos(), uneven_toy_eos()}) {
    const EosData found = resampled_eos(data, data);
    EXPECT_LT(largest_difference(found.sound_speed_squared, data.sound_speed_squared), 1e-14);
    EXPECT_LT(eos_difference(found, data), 1e-7);  // The composition has single precision.
    EosData thermal = found;
    thermal.matter = data.matter;
    EXPECT_LT(eos_difference(thermal, data), 1e-13);
  }
}

TEST(EosTable, ConvergesAtSecondOrder) {
  const double coarse = table_error(toy_eos(41, 41, 9));
  const double fine = table_error(toy_eos(81, 81, 17));
  EXPECT_LT(fine, 0.02);
  EXPECT_GT(coarse / fine, 3.3);
}

TEST(EosTable, IsExactForPowerLawsOnUnevenAxes) {
  EosData data = uneven_toy_eos();
  const auto pressure = [](const EosPoint& point) {
    return 1e18 * point.density * point.temperature;
  };
  for_each_eos_node(data, [&](const EosPoint& point, Index node) {
    data.pressure[node] = pressure(point);
    data.energy[node] = 1.5e18 * point.temperature;
  });
  const EosTable table(data);
  Random random(2);
  for (int trial = 0; trial < 200; ++trial) {
    const EosPoint point = random_toy_point(random);
    EXPECT_NEAR(table.at(point).pressure / pressure(point), 1, 1e-13);
    EXPECT_NEAR(table.at(point).energy / point.temperature, 1.5e18, 1e5);
  }
}

TEST(EosTable, InvertsEnergyAndEntropyFromAnyGuess) {
  for (const EosData& data : {toy_eos(20, 30, 5), uneven_toy_eos()}) {
    const EosTable table(data);
    Random random(3);
    for (int trial = 0; trial < 300; ++trial) {
      EosPoint point = random_toy_point(random);
      point.temperature = std::array{point.temperature, 0.1, 30.0}[trial % 3];
      const Thermodynamics state = table.at(point);
      for (const double guess : {point.temperature, 1.0, -1.0, 1e99, double{NAN}}) {
        const EosPoint start{point.density, guess, point.electron_fraction};
        for (const Thermodynamics& found :
             {table.at_energy(start, state.energy), table.at_entropy(start, state.entropy)}) {
          ASSERT_FALSE(found.is_unreachable);
          ASSERT_NEAR(found.temperature / point.temperature, 1, 1e-11);
          ASSERT_NEAR(found.pressure / state.pressure, 1, 1e-12);
          ASSERT_TRUE(table.ranges().temperature.contains(found.temperature));
        }
      }
    }
  }
}

TEST(EosTable, TakesTheNearestOfSeveralTemperaturesAndMarksWhatNoneReaches) {
  EosData axes = uneven_toy_eos();
  EosData data;
  data.densities = axes.densities;
  data.electron_fractions = axes.electron_fractions;
  data.temperatures = {1, 2, 4, 8, 16, 32, 64};
  data = toy_eos_on(data);
  for_each_eos_node(data, [&](const EosPoint& point, Index node) {
    data.energy[node] = 1e19 * std::array{2, 1, 4, 1, 1, 16, 8}[std::ilogb(point.temperature)];
  });
  const EosTable table(data);
  struct Case {
    double guess;
    double energy;
    double temperature;
    bool is_unreachable = false;
  };
  const double root = std::sqrt(2.0);
  for (const Case& expected : std::vector<Case>{{1.6, 2e19, 1},
                                                {1.8, 2e19, 2 * root},
                                                {3.9, 2e19, 2 * root},
                                                {4.1, 2e19, 4 * root},
                                                {10, 2e19, 4 * root},
                                                {11, 2e19, 16 * std::sqrt(root)},
                                                {11, 1e19, 11},  // Flat.
                                                {5, 4e19, 4},    // A peak.
                                                {60, 17e19, 32, true},
                                                {1, INFINITY, 32, true},
                                                {1, -1e30, 2, true}}) {
    const Thermodynamics found = table.at_energy({1e6, expected.guess, 0.1}, expected.energy);
    EXPECT_NEAR(found.temperature, expected.temperature, 1e-12) << expected.guess;
    EXPECT_EQ(found.is_unreachable, expected.is_unreachable) << expected.guess;
  }
}

TEST(EosTable, RefusesPointsOutsideByMoreThanRounding) {
  const EosTable table(toy_eos());
  EXPECT_EQ(table.at({1e14 * (1 + 1e-7), 30, 0.1 - 1e-8}).pressure,
            table.at({1e14, 30, 0.1}).pressure);
  for (const auto& [point, words] : std::vector<std::pair<EosPoint, std::string>>{
           {{2e14, 1, 0.3}, "density is 2e+14 g/cm^3, outside"},
           {{-1, 1, 0.3}, "from 1e+06 to 1e+14"},
           {{1e9, 0.09, 0.3}, "temperature is 0.09 MeV"},
           {{1e9, 1, NAN}, "electron fraction is nan"}}) {
    try {
      ADD_FAILURE() << table.at(point).pressure;
    } catch (const Error& error) {
      EXPECT_TRUE(contains(error.what(), words));
    }
  }
  EXPECT_THROW(static_cast<void>(table.at_energy({1e9, 1, 0.3}, NAN)), Error);
  EXPECT_THROW(static_cast<void>(table.at_entropy({NAN, 1, 0.3}, 1)), Error);
  EXPECT_THROW(static_cast<void>(table.matter({1e9, 31, 0.3})), Error);
}

TEST(EosTable, KeepsMatterCompleteAndNeutral) {
  const EosTable table(toy_eos());
  EXPECT_EQ(table.known_fields().size(), matter_fields.size());
  Random random(4);
  for (int trial = 0; trial < 100; ++trial) {
    const MatterState m = table.matter(random_toy_point(random));
    EXPECT_NEAR(m.x_n + m.x_p + m.x_alpha + m.x_heavy + m.x_deuteron + m.x_triton + m.x_helion, 1,
                1e-7);
    EXPECT_NEAR(m.x_p + (m.x_alpha + m.x_deuteron) / 2 + (m.x_triton + 2 * m.x_helion) / 3 +
                    m.x_heavy * m.z_heavy / m.a_heavy,
                m.electron_fraction, 1e-7);
  }
}

TEST(EosTable, TakesNoMassNumberFromNodesWithoutNuclei) {
  EosData data = toy_eos(2, 2, 2);
  for_each_eos_node(data, [&](const EosPoint& point, Index node) {
    data.matter["x_heavy"][node] = point.temperature < 1 ? 0.5 : 0;
    data.matter["a_heavy"][node] = point.temperature < 1 ? 56 : 0;
  });
  EXPECT_NEAR(EosTable(data).matter({1e9, 10, 0.3}).a_heavy, 56, 1e-12);
}

TEST(EosTable, SaysWhatItLacksAndWhatItHeld) {
  EosData data = toy_eos(2, 2, 2);
  data.matter = {{"mu_e", data.matter["mu_e"]},
                 {"mu_hat", data.matter["mu_hat"]},
                 {"x_p", std::vector(8, -0.01)}};
  data.sound_speed_squared[0] = 1.2;
  data.sound_speed_squared[1] = -0.1;
  const EosTable table(data);
  EXPECT_EQ(joined(table.known_fields(), " "),
            "density temperature electron_fraction mu_e mu_hat x_p");
  const MatterState matter = table.matter({1e9, 1, 0.3});
  EXPECT_TRUE(std::isnan(matter.x_n) && std::isnan(matter.a_heavy));
  EXPECT_EQ(matter.x_p, 0);
  EXPECT_EQ(table.at({1e6, 0.1, 0.1}).sound_speed_squared, 1);
  EXPECT_TRUE(contains(table.description(), "between 0 and c at 2 of 8 nodes"));
  EXPECT_TRUE(contains(table.description(), "within its limits at 8 of 8 nodes"));

  data.pressure[1] = 0;
  EXPECT_TRUE(is_refused([&] { return EosTable(data); },
                         "toy: the pressure is 0 at 1e+14 g/cm^3, 0.1 MeV and Ye 0.1"));
}

TEST(EosSlopes, MatchTheExactDerivatives) {
  const EosData data = toy_eos(161, 161, 2);
  const EosSlopes slopes(data);
  const std::vector<double> speeds = sound_speeds_squared_from_slopes(data);
  std::array<double, 2> errors{};  // Inside, and at the ends of an axis.
  for_each_eos_node(data, [&](const EosPoint& point, Index node) {
    const ToyState exact(point);
    const bool is_end = node % 161 % 160 == 0 || node / 161 % 161 % 160 == 0;
    for (const double ratio : {slopes.energy_by_temperature[node] / exact.heat_capacity,
                               slopes.pressure_by_temperature[node] / exact.pressure_by_temperature,
                               speeds[node] / exact.thermodynamics.sound_speed_squared}) {
      errors[is_end] = worse(errors[is_end], ratio - 1);
    }
  });
  EXPECT_LT(errors[0], 0.005);
  EXPECT_LT(errors[1], 0.1);
}

}  // namespace
}  // namespace nuboltz::test
