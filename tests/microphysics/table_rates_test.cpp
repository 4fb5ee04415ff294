#include <helpers/checks.hpp>
#include <helpers/nulib_file.hpp>
#include <helpers/random.hpp>
#include <microphysics/weak_rates.hpp>
#include <nuboltz/microphysics/electron_gas.hpp>
#include <nuboltz/microphysics/table_rates.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/tables/nulib_reader.hpp>

namespace nuboltz::test {
namespace {

constexpr MatterState state_in_table{3e11, 4, 0.3};
constexpr Index table_bins = 10;

RateRequest own_grid_request(Index species = 3, const Interactions& interactions = {}) {
  return {EnergyGrid(SyntheticLayout{}.energy_faces), species, interactions};
}

MatterState random_table_state(Random& random) {
  MatterState matter{random.log_between(1e5, 2e15), random.log_between(0.1, 60),
                     random.between(0.02, 0.6)};
  matter.mu_e = matter.temperature * random.log_between(0.1, 100);
  return matter;
}

/// Relative, and zero for equal values.
double table_error(double found, double expected) {
  return found == expected ? 0 : (found - expected) / std::max(std::abs(found), std::abs(expected));
}

std::string table_notes(const TableRates& model) { return joined(model.notes(), "\n"); }

/// Such as "s0 p0 p1": the kind and species of each kernel.
std::string table_kernel_list(const CellRates& rates) {
  std::vector<std::string> names;
  for (const Kernel& kernel : rates.kernels) {
    names.push_back(text(kernel.kind == Kernel::Kind::pair ? "p" : "s", kernel.species));
  }
  std::ranges::sort(names);
  return joined(names, " ");
}

/// Phi_l [cm^3/s] of the process that takes a particle out of its own bin.
double table_phi(const Kernel& kernel, const EnergyGrid& grid, Index degree, Index own,
                 Index other) {
  return kernel.loss[kernel.entry(degree, other, own)] / grid.weight(other) *
         constants::light_speed / (2 * constants::pi * constants::state_density);
}

/// Against the synthetic rates at these energies, for a run with the table's species.
double synthetic_error(const CellRates& rates, const RateRequest& request,
                       const MatterState& matter, const std::vector<double>& energies) {
  const Index bins = request.energy.size();
  double error = 0;
  for (Index group = 0; group < rates.groups(); ++group) {
    const Index species = group / bins;
    const double energy = energies[group % bins];
    const double total = synthetic::scattering(matter, species, energy);
    error = worse(error, table_error(rates.absorption[group],
                                     synthetic::absorption(matter, species, energy)));
    error = worse(error, table_error(rates.elastic[group], total));
    error = worse(error, table_error(rates.elastic_damping(1, group),
                                     total * (1 - synthetic::delta(matter, species, energy) / 3)));
  }
  const double eta = matter.mu_e / matter.temperature;
  for (const Kernel& kernel : rates.kernels) {
    const bool is_pair = kernel.kind == Kernel::Kind::pair;
    const auto expected = [&](Index degree, Index own, Index other) {
      return is_pair
                 ? synthetic::annihilation(matter.temperature, eta, kernel.species, request.species,
                                           degree, energies[own], energies[other])
                 : synthetic::downward(matter.temperature, eta, kernel.species, degree,
                                       energies[own], energies[other]);
    };
    for (Index own = 0; own < bins; ++own) {
      for (Index other = 0; other < (is_pair ? bins : own + 1); ++other) {
        for (const Index degree : {0, 1}) {
          error = worse(error, (table_phi(kernel, request.energy, degree, own, other) -
                                expected(degree, own, other)) /
                                   expected(0, own, other));
        }
      }
    }
  }
  return error;
}

/// The largest net rate of an isotropic equilibrium_f, over the gross rates without Pauli blocking,
/// as 1 - f is known only to the rounding of 1. NaN if a rate is impossible or not finite.
double table_imbalance(const CellRates& rates, Index bins) {
  const std::vector<double>& f = rates.equilibrium_f;
  std::vector<double> gain(rates.groups());
  std::vector<double> loss(rates.groups());
  std::vector<double> scale = rates.emission;
  bool is_sound = true;
  for (const Kernel& kernel : rates.kernels) {
    for (Index own = 0; own < bins; ++own) {
      for (Index other = 0; other < bins; ++other) {
        const Index group = kernel.species * bins + own;
        const Index entry = kernel.entry(0, other, own);
        const double partner = f[kernel.partner * bins + other];
        const bool is_pair = kernel.kind == Kernel::Kind::pair;
        const double source = is_pair ? 1 - partner : partner;
        const double sink = is_pair ? partner : 1 - partner;
        gain[group] += kernel.gain[entry] * source;
        loss[group] += kernel.loss[entry] * sink;
        scale[group] += is_pair ? kernel.gain[entry] + f[group] * kernel.loss[entry] * sink
                                : kernel.gain[entry] * source + f[group] * kernel.loss[entry];
        is_sound =
            is_sound && kernel.gain[entry] >= 0 &&
            std::abs(kernel.loss[kernel.entry(1, other, own)]) <= kernel.loss[entry] * (1 + 1e-14);
      }
    }
  }
  double largest = 0;
  for (Index group = 0; group < rates.groups(); ++group) {
    is_sound = is_sound && rates.emission[group] == rates.absorption[group] * f[group] &&
               non_negative.contains(scale[group]) && unit_interval.contains(f[group]) &&
               non_negative.contains(rates.elastic_damping(1, group));
    const double net = (1 - f[group]) * gain[group] - f[group] * loss[group];
    largest = worse(largest, net / std::max(scale[group], 1e-280));
  }
  return is_sound ? largest : NAN;
}

/// Over states far beyond the table too, with and without known chemical potentials.
double worst_table_imbalance(const NulibTable& table) {
  Random random(5);
  double largest = 0;
  for (const Faces& faces : {table.energy_faces, stretched_faces(0, 500, 14, 0.5)}) {
    for (const Index species : {1, 2, 3, 4, 6}) {
      TableRates model(table, {EnergyGrid(faces), species});
      for (int trial = 0; trial < 60; ++trial) {
        MatterState matter{random.log_between(1e3, 3e15), random.log_between(0.01, 150),
                           random.between(0, 1)};
        if (trial % 2 == 0) {
          matter.mu_e = random.between(-5, 300);
          matter.mu_hat = random.between(-20, 200);
        }
        largest = worse(largest, table_imbalance(model.rates(matter), cell_count(faces)));
      }
    }
  }
  return largest;
}

/// The chemical potential of the Fermi-Dirac spectrum through one group.
double table_potential(const CellRates& rates, const EnergyGrid& grid, double temperature,
                       Index group) {
  return grid.energies()[group % grid.size()] -
         temperature * std::log(1 / rates.equilibrium_f[group] - 1);
}

TEST(TableRates, ReproducePowerLawsOnTheTablesBinsAndOnOthers) {
  Random random(2);
  for (const Index species : {3, 4, 6}) {
    const NulibTable table = synthetic_table({.species = species});
    const auto check = [&](const Faces& faces, const std::vector<double>& energies) {
      const RateRequest request{EnergyGrid(faces), species};
      TableRates model(table, request);
      for (int trial = 0; trial < 5; ++trial) {
        const MatterState matter = random_table_state(random);
        const CellRates rates = model.rates(matter);
        ASSERT_EQ(rates.kernels.size(), 2 * species);
        EXPECT_LT(synthetic_error(rates, request, matter, energies), 1e-12);
      }
      for (const auto& [key, count] : model.counts()) {
        EXPECT_EQ(count, 0) << key;
      }
    };
    check(table.energy_faces, table.energies);
    check({4, 7, 12.0001, 20}, {5.5, 9.5, 16});
    for (const Index bins : {1, 4, 31}) {
      const Faces faces = random.faces(1, 150, bins);
      check(faces, EnergyGrid(faces).energies());
    }
  }
}

TEST(TableRates, KeepFermiDiracStationary) {
  EXPECT_LT(worst_table_imbalance(synthetic_table()), 1e-12);
  EXPECT_LT(worst_table_imbalance(synthetic_table({.species = 6})), 1e-12);
}

TEST(TableRates, TakeTheChemicalPotentialFromTheStateOrElseFromTheTable) {
  Random random(3);
  const RateRequest request = own_grid_request();
  TableRates model(synthetic_table(), request);
  for (int trial = 0; trial < 40; ++trial) {
    MatterState matter = random_table_state(random);
    matter.temperature = random.log_between(0.4, 60);
    matter.mu_hat = trial % 2 == 0 ? NAN : matter.mu_e - 7;
    const double expected = trial % 2 == 0 ? synthetic::potential(matter) : 7;
    const CellRates rates = model.rates(matter);
    for (const Index species : {0, 1, 2}) {
      EXPECT_NEAR(
          table_potential(rates, request.energy, matter.temperature, species * table_bins + 7),
          (std::array{expected, -expected, 0.0}[species]), 1e-10);
    }
  }
}

TEST(TableRates, CountStatesWhoseChemicalPotentialTheTableHides) {
  NulibTable table = synthetic_table();
  std::ranges::fill(table.emissivity, 1e-300);
  TableRates model(table, own_grid_request());
  const CellRates rates = model.rates(state_in_table);
  EXPECT_EQ(rates.equilibrium_f[0], rates.equilibrium_f[2 * table_bins]);
  EXPECT_EQ(model.counts().at("chemical_potential_unknown"), 1);
}

TEST(TableRates, FillEveryBinThatIsFullInTheTable) {
  const NulibTable table =
      synthetic_table({.species = 1, .energy_faces{0, 2, 4}, .densities{1e15}, .temperatures{0.1}});
  TableRates model(table, {EnergyGrid({0, 2, 4}), 1});
  EXPECT_GT(model.rates({1e15, 0.1, 0.4}).equilibrium_f[1], 0.9999);
}

TEST(TableRates, TakeAnUnknownElectronPotentialFromTheGas) {
  const NulibTable table = synthetic_table();
  MatterState known = state_in_table;
  known.mu_e = electron_chemical_potential(9e10 / constants::atomic_mass_unit, known.temperature);
  const CellRates rates = TableRates(table, own_grid_request()).rates(state_in_table);
  EXPECT_LT(synthetic_error(rates, own_grid_request(), known, table.energies), 1e-12);
}

TEST(TableRates, HoldAndCountStatesOutsideTheTable) {
  const NulibTable table = synthetic_table();
  const auto check = [&](const MatterState& matter, const MatterState& held, const char* keys) {
    TableRates model(table, own_grid_request());
    EXPECT_LT(synthetic_error(model.rates(matter), own_grid_request(), held, table.energies),
              1e-12);
    std::vector<std::string> counted;
    for (const auto& [key, count] : model.counts()) {
      counted.insert(counted.end(), static_cast<std::size_t>(count), key);
    }
    EXPECT_EQ(joined(counted, " "), keys);
    EXPECT_EQ(model.counts().size(), 13);
  };
  check({1e3, 4, 0.3, 8}, {1e5, 4, 0.3, 8}, "density_below_table");
  check({3e15, 4, 0.3, 8}, {2e15, 4, 0.3, 8}, "density_above_table");
  check({1e9, 4, 0, 8}, {1e9, 4, 0.02, 8}, "electron_fraction_below_table");
  check({1e9, 4, 0.7, 8}, {1e9, 4, 0.6, 8}, "electron_fraction_above_table");
  check({1e9, 4, 0.3, -1}, {1e9, 4, 0.3, 0.4}, "kernel_eta_below_table");
  check({1e9, 4, 0.3, 500}, {1e9, 4, 0.3, 400}, "kernel_eta_above_table");
  const auto gas = [](double density, double temperature) {
    return MatterState{
        density, temperature, 0.5,
        electron_chemical_potential(0.5 * density / constants::atomic_mass_unit, temperature)};
  };
  check(gas(1e6, 0.02), gas(1e6, 0.1), "kernel_temperature_below_table temperature_below_table");
  check(gas(1e14, 90), gas(1e14, 60), "kernel_temperature_above_table temperature_above_table");
  check({2e15 + 1, 4, 0.3, 8}, {2e15, 4, 0.3, 8}, "");
  EXPECT_THROW(static_cast<void>(TableRates(table, own_grid_request()).rates({1e9, 4})), Error);
}

TEST(TableRates, HoldCountAndNoteEnergiesOutsideTheTable) {
  const RateRequest request{EnergyGrid({0, 1, 10, 200, 300, 400})};
  TableRates model(synthetic_table(), request);
  const MatterState matter{1e10, 2, 0.4, 9};
  const std::vector<double>& energies = request.energy.energies();
  EXPECT_LT(synthetic_error(model.rates(matter), request, matter,
                            {1, energies[1], energies[2], 165, 165}),
            1e-12);
  EXPECT_EQ(model.counts().at("energy_below_table"), 1);
  EXPECT_EQ(model.counts().at("energy_above_table"), 1);
  EXPECT_TRUE(contains(table_notes(model), "lowest energy, 1 MeV, take the rates there: 1 of 5"));
  EXPECT_TRUE(contains(table_notes(model), "energy, 165 MeV, take the rates there: 2 of 5"));
}

TEST(TableRates, AreConstantAlongAnAxisOfOnePoint) {
  const NulibTable table =
      synthetic_table({.energy_faces{2, 6}, .electron_fractions{0.2}, .kernel_etas{2}});
  const RateRequest request{EnergyGrid({0, 3, 9})};
  const CellRates rates = TableRates(table, request).rates(state_in_table);
  EXPECT_LT(synthetic_error(rates, request, {3e11, 4, 0.2, 8}, {4, 4}), 1e-12);
}

TEST(TableRates, FallLinearlyToFloorsAndZeros) {
  for (const double floor : {0.0, 1e-300, 1e-30, double{1e-30F}}) {
    NulibTable table = synthetic_table({.densities{1e8, 1e12}, .kernel_temperatures{1, 16}});
    for (std::size_t entry = 1; entry < table.absorption.size(); entry += 2) {
      table.absorption[entry] = floor;
    }
    for (std::size_t entry = 1; entry < table.inelastic_phi0.size(); entry += 2) {
      table.inelastic_phi0[entry] = table.inelastic_phi1[entry] = 0;
    }
    const RateRequest request = own_grid_request();
    TableRates model(table, request);
    const MatterState matter{1e9, 4, 0.3, 8};
    const CellRates rates = model.rates(matter);
    const MatterState edge{1e8, 4, 0.3};
    EXPECT_NEAR(rates.absorption[1] / synthetic::absorption(edge, 0, 3), 0.75, 1e-13);
    EXPECT_NEAR(table_potential(rates, request.energy, 4, 7), synthetic::potential(edge), 1e-10);
    EXPECT_NEAR(table_phi(rates.kernels.front(), request.energy, 1, 1, 0) /
                    synthetic::downward(1, 2, 0, 1, 3, 1),
                0.5, 1e-13);
    EXPECT_EQ(model.rates({1e12, 16, 0.3}).absorption[1], 0);
  }
}

TEST(TableRates, NoteAFirstMomentThatNoAngularLawHas) {
  NulibTable table = synthetic_table();
  table.inelastic_phi1[0] = 2 * table.inelastic_phi0[0];
  TableRates model(table, own_grid_request());
  EXPECT_TRUE(contains(table_notes(model), "/inelastic_phi1 beyond +-Phi0"));
  EXPECT_LT(table_imbalance(model.rates({1e6, 0.1, 0.3, 0.01}), table_bins), 1e-12);
}

TEST(TableRates, WithoutDeltaScatterIsotropicallyAtTheTransportOpacity) {
  const CellRates rates =
      TableRates(synthetic_table({.has_delta = false}), own_grid_request()).rates(state_in_table);
  EXPECT_EQ(rates.elastic_degrees(), 1);
  EXPECT_NEAR(rates.elastic_damping(1, 1) / synthetic::scattering(state_in_table, 0, 3), 1, 1e-13);
}

TEST(TableRates, MergeAndRepeatHeavyTypesWithTheSameTotals) {
  for (const Index in_table : {3, 4, 6}) {
    const auto totals = [&](Index species) {
      const CellRates rates =
          TableRates(synthetic_table({.species = in_table}), own_grid_request(species))
              .rates(state_in_table);
      std::array<double, 3> sums{};
      for (Index group = 0; group < rates.groups(); ++group) {
        sums[0] += multiplicity(group / table_bins, species) *
                   (rates.absorption[group] + rates.elastic_damping(1, group));
      }
      for (const Kernel& kernel : rates.kernels) {
        for (const double loss : kernel.loss) {
          sums[kernel.kind == Kernel::Kind::pair ? 1 : 2] +=
              multiplicity(kernel.species, species) * loss;
        }
      }
      return sums;
    };
    const std::array<double, 3> expected = totals(in_table);
    for (const Index species : {3, 4, 6}) {
      const std::array<double, 3> found = totals(species);
      for (const Index part : {0, 1, 2}) {
        EXPECT_NEAR(found[part] / expected[part], 1, 1e-13);
      }
    }
  }
  const CellRates six =
      TableRates(synthetic_table({.species = 4}), own_grid_request(6)).rates(state_in_table);
  EXPECT_NEAR(six.elastic[5 * table_bins] / synthetic::scattering(state_in_table, 3, 1), 1, 1e-13);
  EXPECT_TRUE(is_refused([] { TableRates(synthetic_table({.species = 2}), own_grid_request()); },
                         "synthetic.h5: /number_species is 2, so it has no nu_x"));
}

TEST(TableRates, CountHeavyLeptonPairsOnce) {
  const auto check = [](bool has_pairs, const Interactions& chosen, bool absorbs,
                        const char* kernels, const char* note) {
    TableRates model(synthetic_table({.has_pairs = has_pairs}), own_grid_request(3, chosen));
    const CellRates rates = model.rates(state_in_table);
    EXPECT_NEAR(rates.absorption[2 * table_bins] / synthetic::absorption(state_in_table, 2, 1),
                absorbs ? 1 : 0, 1e-13);
    EXPECT_EQ(table_kernel_list(rates), kernels);
    EXPECT_TRUE(contains(table_notes(model), note));
  };
  // Beside pair kernels, the absorption is bremsstrahlung alone.
  check(true, {}, true, "p0 p1 p2 s0 s1 s2", "");
  check(true, {.pair = false}, true, "s0 s1 s2", "");
  check(false, {}, true, "s0 s1 s2", "from the table's absorption");
  check(true, {.electron_scattering = false}, true, "p0 p1 p2", "");
  check(true, {.bremsstrahlung = false}, false, "p0 p1 p2 s0 s1 s2", "");
  check(true, {.pair = false, .bremsstrahlung = false}, false, "s0 s1 s2", "");
}

TEST(TableRates, TakeOnlyTheChosenProcesses) {
  const NulibTable table = synthetic_table();
  const CellRates all = TableRates(table, own_grid_request()).rates(state_in_table);
  const std::vector<double> zeros(3 * table_bins);
  for (const bool beta : {true, false}) {
    const CellRates rates =
        TableRates(table, own_grid_request(3, {beta, !beta, false, false, false}))
            .rates(state_in_table);
    std::vector<double> absorption = zeros;  // That of the heavy types is bremsstrahlung.
    std::copy_n(all.absorption.begin(), beta ? 2 * table_bins : 0, absorption.begin());
    EXPECT_EQ(rates.absorption, absorption);
    EXPECT_EQ(rates.elastic, beta ? zeros : all.elastic);
    EXPECT_EQ(rates.equilibrium_f, all.equilibrium_f);
    EXPECT_TRUE(rates.kernels.empty());
  }
}

TEST(TableRates, RefuseAChosenProcessThatTheTableLacks) {
  NulibTable table = synthetic_table({.has_inelastic = false, .has_pairs = false});
  const auto refuses = [&](Index species, bool Interactions::*process, const std::string& name) {
    return is_refused([&] { TableRates(table, own_grid_request(species, only(process))); },
                      "synthetic.h5: cannot give the interaction " + name);
  };
  EXPECT_TRUE(refuses(3, &Interactions::electron_scattering, "electron_scattering"));
  for (const Index species : {2, 3}) {
    EXPECT_TRUE(refuses(species, &Interactions::pair, "pair"));
    EXPECT_TRUE(refuses(species, &Interactions::bremsstrahlung, "bremsstrahlung"));
  }
  std::ranges::fill(table.absorption, 1e-30);
  std::ranges::fill(table.scattering, 0);
  EXPECT_TRUE(refuses(3, &Interactions::beta, "beta"));
  EXPECT_TRUE(refuses(3, &Interactions::elastic, "elastic"));
  EXPECT_EQ(TableRates(table, own_grid_request()).notes().size(), 5);
}

TEST(TableRates, HonourTheRequestsSpeciesAndDegrees) {
  const NulibTable table = synthetic_table();
  const auto kernels = [&](const RateRequest& request) {
    return table_kernel_list(TableRates(table, request).rates(state_in_table));
  };
  EXPECT_EQ(kernels(own_grid_request(1)), "s0");
  EXPECT_EQ(kernels(own_grid_request(2)), "p0 p1 s0 s1");
  RateRequest request = own_grid_request(4);
  request.has_electron_flavour_pairs = false;
  EXPECT_EQ(kernels(request), "p2 p3 s0 s1 s2 s3");

  for (const Index degree : {0, 1, 3}) {
    request.highest_degree = degree;
    TableRates model(table, request);
    for (const Kernel& kernel : model.rates(state_in_table).kernels) {
      EXPECT_EQ(kernel.degrees(), degree == 0 ? 1 : 2);
    }
    EXPECT_EQ(static_cast<bool>(contains(table_notes(model), "Legendre degree 1")), degree > 1);
  }
}

class RealTableRates : public testing::TestWithParam<const char*> {
 protected:
  void SetUp() override {
    if (data_file(GetParam()).empty()) {
      GTEST_SKIP() << no_data;
    }
    table = read_nulib_table(data_file(GetParam()));
  }

  NulibTable table;
};

INSTANTIATE_TEST_SUITE_P(, RealTableRates,
                         testing::Values("opacities/nulib_2x2x4.h5",
                                         "opacities/nulib_with_kernels.h5"));

TEST_P(RealTableRates, KeepFermiDiracStationary) { EXPECT_LT(worst_table_imbalance(table), 1e-12); }

TEST_P(RealTableRates, AreTheTablesOwnAtItsNodes) {
  const EnergyGrid grid(table.energy_faces);
  TableRates model(table, {grid, 3, {.electron_scattering = false}});
  double opacity_error = 0;
  double emissivity_error = 0;
  for (Index node = 0; node < table.opacity_nodes(); ++node) {
    const MatterState matter = node_state(table, node);
    const CellRates rates = model.rates(matter);
    for (Index group = 0; group < rates.groups(); ++group) {
      const Index species = group / grid.size();
      const Index bin = group % grid.size();
      const Index entry = table.opacity_row(bin, species) * table.opacity_nodes() + node;
      const double absorption =
          table.absorption[entry] > NulibTable::opacity_floor ? table.absorption[entry] : 0;
      const double delta = table.scattering_delta.empty() ? 0 : table.scattering_delta[entry];
      opacity_error = worse(opacity_error, table_error(rates.absorption[group], absorption));
      opacity_error = worse(opacity_error, table_error(rates.elastic_damping(1, group),
                                                       table.scattering[entry] * (1 - delta / 3)));

      // The same Fermi-Dirac spectrum at NuLib's energy gives its emissivity. The sample itself
      // breaks Kirchhoff's law for nu_x in the far tail.
      const double f = rates.equilibrium_f[group];
      if (absorption > 0 && f > (species < 2 ? 1e-200 : 1e-50) && f < 0.999) {
        const double energy = table.energies[bin];
        const double potential = table_potential(rates, grid, matter.temperature, group);
        const double emissivity = multiplicity(species, 3) * absorption * constants::light_speed *
                                  constants::state_density * constants::erg_per_mev *
                                  std::pow(energy, 3) /
                                  (1 + std::exp((energy - potential) / matter.temperature));
        emissivity_error =
            worse(emissivity_error, table_error(emissivity, table.emissivity[entry]));
      }
    }
  }
  EXPECT_LT(opacity_error, 1e-13);
  EXPECT_LT(emissivity_error, 1e-5);
  EXPECT_EQ(model.counts().at("chemical_potential_unknown"), 0);
  EXPECT_EQ(model.counts().at("temperature_above_table"), 0);
}

TEST_P(RealTableRates, HaveTheTablesOwnKernelsAtItsNodes) {
  const EnergyGrid grid(table.energy_faces);
  TableRates model(table, {grid});
  EXPECT_EQ(model.rates(state_in_table).kernels.size(), table.kernel_nodes() > 0 ? 6 : 0);
  double error = 0;
  const Index temperatures = std::ssize(table.kernel_temperatures);
  for (Index node = 0; node < table.kernel_nodes(); ++node) {
    const double temperature = table.kernel_temperatures[node % temperatures];
    const double mu_e = temperature * table.kernel_etas[node / temperatures];
    for (const Kernel& kernel : model.rates({1e11, temperature, 0.3, mu_e}).kernels) {
      const bool is_pair = kernel.kind == Kernel::Kind::pair;
      const std::vector<double>& phi0 = is_pair ? table.annihilation_phi0 : table.inelastic_phi0;
      const std::vector<double>& phi1 = is_pair ? table.annihilation_phi1 : table.inelastic_phi1;
      for (Index own = 0; own < grid.size(); ++own) {
        for (Index other = 0; other < (is_pair ? grid.size() : own + 1); ++other) {
          const Index entry =
              table.kernel_row(other, kernel.species, own) * table.kernel_nodes() + node;
          const double scale = std::max(phi0[entry], 1e-280);
          error = worse(error, (table_phi(kernel, grid, 0, own, other) - phi0[entry]) / scale);
          error = worse(error, (table_phi(kernel, grid, 1, own, other) - phi1[entry]) / scale);
        }
      }
    }
  }
  EXPECT_LT(error, 1e-12);
}

}  // namespace
}  // namespace nuboltz::test
