#include <helpers/number_table.hpp>
#include <microphysics/weak_rates.hpp>
#include <nuboltz/eos/nucleon_gas.hpp>
#include <nuboltz/microphysics/mean_fields.hpp>

namespace nuboltz::test {
namespace {

/// Uniform SFHo matter at these Fermi levels, and its U_n - U_p.
std::pair<MatterState, double> sfho_matter(double temperature, const nuclear::PerNucleon& levels) {
  const nuclear::NucleonGas gas = nuclear::nucleon_gas(temperature, levels, {}).value();
  const double baryons = gas.densities[0] + gas.densities[1];
  MatterState matter = nucleon_gas(baryons / nuclear::cm3_per_fm3 * constants::atomic_mass_unit,
                                   temperature, gas.densities[1] / baryons, 60);
  matter.mu_hat =
      constants::neutron_mass - constants::proton_mass + gas.potentials[0] - gas.potentials[1];
  return {matter, -gas.fields[2]};
}

TEST(MeanFields, AreThoseOfSfho) {
  for (const auto& [temperature, neutrons, protons] : {std::tuple{6.0, -5.0, -20.0},
                                                       {10.0, 15.0, -12.0},
                                                       {20.0, 45.0, -10.0},
                                                       {5.0, 90.0, 25.0}}) {
    const auto [matter, field] = sfho_matter(temperature, {neutrons, protons});
    SpecialRules rules;
    EXPECT_NEAR(mean_field_difference(matter, rules) / field, 1, 0.01) << matter.density;
  }
}

TEST(MeanFields, FollowAnotherEquationOfState) {
  if (data_file("").empty()) {
    GTEST_SKIP() << no_data;
  }
  const auto rows = number_table(data_file("merger/points.txt"));
  ASSERT_EQ(rows.size(), 6);
  for (const auto& row : std::span(rows).subspan(1)) {  // The first has an m* far below SFHo's.
    MatterState matter = nucleon_gas(row[1], row[2], row[5], row[8]);
    matter.x_n = row[4];
    matter.mu_hat = row[9] - row[10];
    SpecialRules rules;
    EXPECT_NEAR(mean_field_difference(matter, rules), row[11] - row[12],
                0.065 * (row[11] - row[12]) + 0.004)
        << row[1];
  }
}

// Reddy, Prakash & Lattimer 1998: the elastic limit, with the fields in the electron's energy and
// in the nucleons' potentials.
TEST(MeanFields, ShiftTheElectronsEnergyAndTheBlocking) {
  const auto [matter, field] = sfho_matter(10, {15, -12});
  WeakPhysics physics = WeakPhysics::bruenn1985();
  physics.has_mean_fields = true;
  const EnergyGrid grid = default_energies();
  const CellRates rates = BuiltinRates({grid, 2, only(&Interactions::beta)}, physics).rates(matter);
  const double neutrons = baryons_of(matter) * (matter.x_n - matter.x_p) / -std::expm1(-2.7);
  for (Index bin = 0; bin < grid.size(); ++bin) {
    const double electron = grid.energies()[bin] + 1.29333 + field;
    const double expected = physics.strength() * (1 + 3 * 1.27 * 1.27) * neutrons * electron *
                            electron * occupation_at((matter.mu_e - electron) / 10);
    EXPECT_NEAR((rates.absorption[bin] - rates.emission[bin]) / expected, 1, 0.007);
    EXPECT_EQ(rates.absorption[grid.size() + bin] > 0, grid.energies()[bin] > field + 1.81);
  }
}

/// The mean energy that a neutrino gains from thin neutrons, by their response S(q, w).
double exact_gain(double energy, double temperature) {
  constexpr double mass = constants::neutron_mass;
  const auto moment = [&](int power) {
    return integral(
        [&](double half_angle) {
          const double cosine = std::cos(2 * half_angle);
          const double width = 2 * energy * std::sin(half_angle) * std::sqrt(temperature / mass);
          const auto response = [&](double given) {
            const double after = energy - given;
            const double q = std::sqrt(given * given + 2 * energy * after * (1 - cosine));
            const double least = mass * std::pow(given - q * q / (2 * mass), 2) / (2 * q * q);
            return std::pow(-given, power) * after * after * std::exp(-least / temperature) / q;
          };
          return std::sin(2 * half_angle) * (1 + cosine + 1.27 * 1.27 * (3 - cosine)) *
                 integral(response, -9 * width, 6.5 * width, 100);
        },
        1e-6, constants::pi / 2, 60);
  };
  return moment(1) / moment(0);
}

TEST(NucleonExchange, GivesTheMeanGainOfTheNucleonsResponse) {
  EXPECT_NEAR(exact_gain(10, 5), 0.2229, 1e-4);
  EXPECT_NEAR(exact_gain(60, 5), -1.895, 1e-3);
  WeakPhysics physics = WeakPhysics::bruenn1985();
  physics.has_nucleon_exchange = true;
  const MatterState matter = nucleon_gas(1e9, 5, 1e-9, 1);
  for (const auto& [grid, limit] :
       {std::pair{default_energies(20), 0.05},
        {default_energies(40), 0.07},
        {EnergyGrid(energy_faces(EnergySpacing::uniform, 0, 150, 150)), 0.1}}) {
    const Index bins = grid.size();
    const RateRequest request{grid, 1, only(&Interactions::elastic), false};
    const CellRates plain = BuiltinRates(request, WeakPhysics::bruenn1985()).rates(matter);
    const CellRates rates = BuiltinRates(request, physics).rates(matter);
    for (const double temperature : {3.5, 7.5}) {  // Of the neutrinos.
      std::vector<double> f;
      std::vector<double> exact;
      for (Index bin = 0; bin < bins; ++bin) {
        const double energy = grid.energies()[bin];
        f.push_back(1e-6 * std::exp(-energy / temperature));
        exact.push_back(f.back() * plain.elastic[bin] * exact_gain(energy, 5));
      }
      EXPECT_NEAR(rate_moment(grid, kernel_term(rates, f), 0, 1) / rate_moment(grid, exact, 0, 0),
                  1, limit)
          << bins;
    }
    const std::vector<double> opacity = rates.transport_opacity();
    for (Index bin = 0; bin < bins; ++bin) {
      EXPECT_NEAR(opacity[bin] / plain.transport_opacity()[bin], 1, 1e-12) << bins << " " << bin;
    }
  }
}

// Electron pairs couple with 2 (C_V^2 + C_A^2), and pairs of nu_e with 1.
TEST(PairConversion, EmitsAsElectronPairsOfTheSamePotential) {
  const EnergyGrid grid = default_energies(30);
  const RateRequest request{grid, 3, only(&Interactions::pair)};
  WeakPhysics physics;
  physics.has_pair_conversion = true;
  const double vector = 2 * physics.sin2_weinberg - 0.5;
  for (const auto& [density, trapped] : {std::pair{1e15, 1.0}, {1e12, 0.5}, {1e8, 0.0}}) {
    MatterState matter = nucleon_gas(density, 10, 0.2, 30);
    matter.mu_hat = 0;
    const CellRates plain = BuiltinRates(request, {}).rates(matter);
    const CellRates rates = BuiltinRates(request, physics).rates(matter);
    EXPECT_NEAR(pair_power(grid, rates, 2) / pair_power(grid, plain, 2) - 1,
                trapped / (2 * (vector * vector + 0.25)), 1e-5);
    EXPECT_EQ(pair_power(grid, rates, 0), pair_power(grid, plain, 0));
  }
}

TEST(CompleteRates, KeepEquilibriumStationary) {
  const MatterState matter = sfho_matter(10, {15, -12}).first;
  const CellRates rates = BuiltinRates({default_energies()}, WeakPhysics::complete()).rates(matter);
  const std::vector<double> term = kernel_term(rates, rates.equilibrium_f);
  const std::vector<double> opacity = rates.transport_opacity();
  for (Index group = 0; group < rates.groups(); ++group) {
    EXPECT_LT(std::abs(term[group]), 1e-13 * opacity[group] * rates.equilibrium_f[group]);
  }
}

}  // namespace
}  // namespace nuboltz::test
