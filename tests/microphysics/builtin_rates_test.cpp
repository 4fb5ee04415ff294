#include <helpers/random.hpp>
#include <microphysics/weak_rates.hpp>
#include <nuboltz/momentum/species.hpp>

namespace nuboltz::test {
namespace {

/// Anywhere in the range, with no regard for what an equation of state would allow.
MatterState arbitrary_matter(Random& random) {
  const auto fraction = [&] {
    const double choice = random.between(0, 1);
    if (choice < 0.4) {
      return choice < 0.2 ? 0 : random.log_between(1e-300, 1);
    }
    return random.between(0, 1);
  };
  const auto potential = [&] {
    return random.log_between(1e-3, 600) * (random.between(0, 1) < 0.3 ? -1 : 1);
  };
  MatterState matter{random.log_between(1e3, 2e15),
                     random.log_between(0.01, 150),
                     random.between(0.01, 0.6),
                     potential(),
                     potential(),
                     fraction(),
                     fraction(),
                     fraction(),
                     fraction(),
                     random.log_between(0.3, 500),
                     0,
                     fraction(),
                     fraction(),
                     fraction()};
  matter.z_heavy = matter.a_heavy * fraction();
  const double special = random.between(0, 1);
  if (special < 0.2) {
    matter.x_p = matter.x_n;
  }
  if (special < 0.1) {
    matter.mu_hat = constants::neutron_mass - constants::proton_mass;
  }
  if (special > 0.9) {
    matter.a_heavy = 0;
  }
  return matter;
}

MatterState neutrinosphere_matter() {
  MatterState matter = nucleon_gas(1e12, 7, 0.15, 20);
  matter.x_heavy = matter.x_alpha = 0.01;
  matter.a_heavy = 60;
  matter.z_heavy = 26;
  return matter;
}

/// Whether all degrees, `stride` apart, are finite and within degree 0, which is not negative.
bool is_bounded(const std::vector<double>& values, Index stride) {
  for (Index entry = 0; entry < std::ssize(values); ++entry) {
    if (!std::isfinite(values[entry]) || !(std::abs(values[entry]) <= values[entry % stride])) {
      return false;
    }
  }
  return true;
}

bool is_sound(const CellRates& rates) {
  for (Index group = 0; group < rates.groups(); ++group) {
    if (rates.emission[group] != rates.absorption[group] * rates.equilibrium_f[group]) {
      return false;
    }
  }
  return is_bounded(rates.absorption, rates.groups()) &&
         is_bounded(rates.elastic, rates.groups()) && bound_violation(rates.equilibrium_f) == 0 &&
         std::all_of(rates.kernels.begin(), rates.kernels.end(), [](const Kernel& kernel) {
           return is_bounded(kernel.gain, kernel.bins * kernel.bins) &&
                  is_bounded(kernel.loss, kernel.bins * kernel.bins);
         });
}

std::vector<Interactions> each_interaction() {
  return {only(&Interactions::beta), only(&Interactions::elastic),
          only(&Interactions::electron_scattering), only(&Interactions::pair),
          only(&Interactions::bremsstrahlung)};
}

TEST(BuiltinRates, AreFiniteAndBoundedEverywhere) {
  const EnergyGrid grid({0, 0.0133, 0.1, 0.5, 0.6, 2, 6, 20, 60, 200, 999, 1001});
  Random random(31);
  for (const Interactions& interactions : each_interaction()) {
    for (const auto& [species, degree] : {std::pair{1, 0}, {3, 1}, {4, 16}}) {
      BuiltinRates model({grid, species, interactions, true, degree, 1 + 95 * (degree / 16)},
                         species == 3 ? WeakPhysics::bruenn1985() : WeakPhysics::corrected());
      for (int trial = 0; trial < (degree == 16 ? 300 : 1500); ++trial) {
        const MatterState matter = arbitrary_matter(random);
        ASSERT_TRUE(is_sound(model.rates(matter)))
            << species << " species at " << matter.density << " g/cm^3, " << matter.temperature
            << " MeV and mu_e " << matter.mu_e;
      }
    }
  }
}

TEST(BuiltinRates, KernelsHaveNoNoiseAndDoNotDependOnTheHighestDegree) {
  const std::array energies{0.01, 0.6, 0.61, 30.0, 999.0, 1000.0};
  const ElectronScattering scattering(energies, 0);
  const ElectronScattering rich_scattering(energies, 16);
  const ElectronPairs pairs(energies, 0);
  const ElectronPairs rich_pairs(energies, 16);
  Random random(32);
  double error = 0;
  const auto compare = [&](const ChiralIntegrals& plain, const ChiralIntegrals& rich) {
    for (std::size_t entry = 0; entry < plain.left.size(); ++entry) {
      if (rich.left[entry] != 0) {
        error = worse(error, plain.left[entry] / rich.left[entry] - 1);
        error = worse(error, plain.right[entry] / rich.right[entry] - 1);
      }
    }
  };
  for (int trial = 0; trial < 500; ++trial) {
    const MatterState matter = arbitrary_matter(random);
    compare(scattering.on_massless_electrons(matter.temperature, matter.mu_e),
            rich_scattering.on_massless_electrons(matter.temperature, matter.mu_e));
    compare(pairs.integrals(matter.temperature, matter.mu_e),
            rich_pairs.integrals(matter.temperature, matter.mu_e));
  }
  EXPECT_LT(error, 1e-5);
}

TEST(BuiltinRates, KernelsKeepEquilibriumAndConserveLeptons) {
  const EnergyGrid grid = default_energies();
  Random random(33);
  for (const Index count : {2, 3, 4, 6}) {
    const CellRates rates = BuiltinRates({grid, count}, {}).rates(neutrinosphere_matter());
    ASSERT_EQ(rates.kernels.size(), 2 * count);
    const std::vector<double> emitted = kernel_term(rates, std::vector<double>(rates.groups()));
    const std::vector<double> balance = kernel_term(rates, rates.equilibrium_f);
    for (Index group = 0; group < rates.groups(); ++group) {
      EXPECT_LT(std::abs(balance[group]), 1e-11 * emitted[group]);
    }
    const std::vector<double> term = kernel_term(rates, random.values(rates.groups(), 0, 1));
    for (Index species = 0; species + 1 < count; species += 2) {
      EXPECT_NEAR(rate_moment(grid, term, species, 0) / rate_moment(grid, term, species + 1, 0), 1,
                  1e-12);
    }
  }
}

/// The whole isotropic collision term, for spectra that all heavy types share.
std::vector<double> whole_term(const CellRates& rates, const EnergyGrid& grid) {
  std::vector<double> f = rates.equilibrium_f;
  for (Index group = 2 * grid.size(); group < rates.groups(); ++group) {
    f[group] = 0.5 * occupation_at(grid.energies()[group % grid.size()] / 9);
  }
  std::vector<double> term = kernel_term(rates, f);
  for (Index group = 0; group < rates.groups(); ++group) {
    term[group] -= (rates.absorption[group] + rates.elastic_damping(1, group)) * f[group];
  }
  return term;
}

TEST(BuiltinRates, ThreeSpeciesHaveTheMeanOfFourAndSix) {
  const EnergyGrid grid = default_energies();
  for (const bool is_symmetric : {true, false}) {
    MatterState matter = neutrinosphere_matter();
    WeakPhysics physics;
    if (is_symmetric) {
      matter.mu_e = 0;
      physics.has_weak_magnetism = false;
    }
    const std::vector<double> three =
        whole_term(BuiltinRates({grid, 3}, physics).rates(matter), grid);
    for (const Index count : {4, 6}) {
      const std::vector<double> more =
          whole_term(BuiltinRates({grid, count}, physics).rates(matter), grid);
      for (Index group = 40; group < std::ssize(more); ++group) {
        const Index bin = group % 20;
        const double other = more[antiparticle(group / 20, count) * 20 + bin];
        EXPECT_NEAR((more[group] + other) / 2 / three[40 + bin], 1, 1e-13);
        EXPECT_EQ(std::abs(more[group] / other - 1) < 1e-13, is_symmetric);
      }
    }
  }
}

TEST(BuiltinRates, OneSpeciesMeetsAntineutrinosInEquilibrium) {
  const EnergyGrid grid = default_energies();
  const Interactions pairs{false, false, false, true, true};
  BuiltinRates model({grid, 1, pairs}, {});
  const CellRates one = model.rates(neutrinosphere_matter());
  const CellRates two = BuiltinRates({grid, 2, pairs}, {}).rates(neutrinosphere_matter());
  EXPECT_TRUE(one.kernels.empty());
  EXPECT_EQ(model.notes().size(), 1);
  std::vector<double> f = two.equilibrium_f;
  std::fill_n(f.begin(), 20, 0.01);
  const std::vector<double> term = kernel_term(two, f);
  for (Index bin = 0; bin < 20; ++bin) {
    EXPECT_NEAR((one.emission[bin] - 0.01 * one.absorption[bin]) / term[bin], 1, 1e-12);
  }
}

TEST(BuiltinRates, CanLeaveOutPairsOfTheElectronFlavour) {
  const CellRates rates =
      BuiltinRates({default_energies(), 3, only(&Interactions::pair), false}, {})
          .rates(neutrinosphere_matter());
  ASSERT_EQ(rates.kernels.size(), 1);
  EXPECT_EQ(rates.kernels[0].species, 2);
}

TEST(BuiltinRates, NeedExactlyTheFieldsThatTheyName) {
  for (const Interactions& interactions : each_interaction()) {
    for (const Index count : {1, 3}) {
      BuiltinRates model({default_energies(6), count, interactions}, {});
      const std::vector<std::string> needed = model.needed_fields();
      const auto summary = [&](const MatterState& matter) {
        const CellRates rates = model.rates(matter);
        EXPECT_TRUE(is_sound(rates));
        std::vector<double> term = kernel_term(rates, std::vector<double>(rates.groups(), 0.3));
        for (Index group = 0; group < rates.groups(); ++group) {
          term[group] += (rates.absorption[group] + rates.elastic_damping(1, group));
        }
        return term;
      };
      const MatterState whole = neutrinosphere_matter();
      MatterState known;
      for (const MatterField& field : matter_fields) {
        if (std::find(needed.begin(), needed.end(), field.name) != needed.end()) {
          known.*field.member = whole.*field.member;
          MatterState changed = whole;
          changed.*field.member *= 0.9;
          EXPECT_NE(summary(changed), summary(whole)) << field.name;
        }
      }
      EXPECT_EQ(summary(known), summary(whole));
    }
  }
}

TEST(BuiltinRates, CountEachSpecialRuleOncePerState) {
  BuiltinRates model({default_energies(6)}, {});
  ASSERT_EQ(model.counts().size(), 8);
  MatterState matter = nucleon_gas(1e10, 6, 0.2, 4);
  static_cast<void>(model.rates(matter));
  for (const auto& [name, count] : model.counts()) {
    EXPECT_EQ(count, 0) << name;
  }
  matter.temperature = 0.1;
  matter.x_p = matter.x_n;
  matter.x_heavy = 0.1;
  static_cast<void>(model.rates(matter));
  for (const char* name : {"temperature_below_electron_mass", "nucleon_blocking_bounded",
                           "heavy_nuclei_without_mass", "nucleon_response_extrapolated"}) {
    EXPECT_EQ(model.counts().at(name), 1) << name;
  }
}

TEST(BuiltinRates, DescribeThemselvesAndRefuseWhatDoesNotExist) {
  EXPECT_TRUE(contains(BuiltinRates({default_energies(6)}, {}).description(), "magnetism, recoil"));
  EXPECT_TRUE(contains(BuiltinRates({default_energies(6)}, WeakPhysics::bruenn1985()).description(),
                       "Bruenn"));
  EXPECT_TRUE(is_refused([] { return BuiltinRates({default_energies(6), 5}, {}); }, "5 species"));
  EXPECT_TRUE(is_refused(
      [] {
        return BuiltinRates({default_energies(6), 3, {}, true, 1, 0}, {});
      },
      "Legendre"));
}

}  // namespace
}  // namespace nuboltz::test
