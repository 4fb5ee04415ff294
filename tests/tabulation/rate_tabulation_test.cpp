#include <helpers/checks.hpp>
#include <helpers/toy_eos.hpp>
#include <nuboltz/microphysics/builtin_rates.hpp>
#include <nuboltz/microphysics/table_rates.hpp>
#include <nuboltz/tables/nulib_reader.hpp>
#include <nuboltz/tables/nulib_writer.hpp>
#include <nuboltz/tabulation/rate_tabulation.hpp>

namespace nuboltz::test {
namespace {

/// What lies below NuLib's floor for opacities does not count.
double relative_rate_error(std::span<const double> found, std::span<const double> expected) {
  double error = found.size() == expected.size() && !found.empty() ? 0 : NAN;
  for (std::size_t entry = 0; entry < std::min(found.size(), expected.size()); ++entry) {
    error = worse(error, (found[entry] - expected[entry]) / (std::abs(expected[entry]) + 1e-19));
  }
  return error;
}

class RateTabulation : public testing::Test {
 protected:
  RateTabulation() {
    request.densities = {1e10, 1e11, 1e13};
    request.temperatures = {2, 8};
    request.electron_fractions = {0.1, 0.2, 0.3, 0.4};
    request.etas = {0.5, matter.mu_e / matter.temperature, 200};
  }

  NulibTable written() {
    write_nulib_table(tabulate_rates(MPI_COMM_SELF, eos, request).table, path);
    return read_nulib_table(path);
  }

  Scratch scratch;
  std::string path = scratch.path("rates.h5");
  EosTable eos{toy_eos()};
  MatterState matter = eos.matter({1e11, 8, 0.3});
  RateTableRequest request{EnergyGrid({0, 4, 10, 25, 60, 150})};
};

TEST_F(RateTabulation, IsReadBackAsTheBuiltInRatesAtANode) {
  for (const Index species : {2, 3, 4, 6}) {
    SCOPED_TRACE(species);
    request.species = species;
    const RateRequest run{request.energy, species, {.bremsstrahlung = false}};
    const CellRates expected = BuiltinRates(run, request.physics).rates(matter);
    TableRates table(written(), run);
    const CellRates found = table.rates(matter);
    EXPECT_LT(relative_rate_error(found.absorption, expected.absorption), 1e-10);
    EXPECT_LT(relative_rate_error(found.elastic, expected.elastic), 1e-10);
    ASSERT_EQ(found.kernels.size(), 2 * species);
    for (const Kernel& kernel : expected.kernels) {
      const Kernel& same = *std::ranges::find_if(found.kernels, [&](const Kernel& other) {
        return other.kind == kernel.kind && other.species == kernel.species;
      });
      EXPECT_LT(relative_rate_error(same.gain, kernel.gain), 1e-10);
      EXPECT_LT(relative_rate_error(same.loss, kernel.loss), 1e-10);
    }
    // Without potentials, the reader finds them in the emissivities.
    EXPECT_LT(relative_rate_error(table.rates({1e11, 8, 0.3}).emission, expected.emission), 1e-10);
  }
}

TEST_F(RateTabulation, KeepsTheConventionsThatOurReaderDoesNotNeed) {
  request.has_scattering_delta = false;
  request.has_pair_kernels = false;
  const NulibTable as_emission = written();
  EXPECT_TRUE(as_emission.annihilation_phi0.empty());
  request.has_pair_kernels = true;
  const NulibTable table = written();
  const CellRates rates =
      BuiltinRates({request.energy, 3, {.electron_scattering = false}}, request.physics)
          .rates(matter);
  const Index bin = 2;
  const Index entry = table.opacity_row(bin, 2) * 24 + 16;  // The node of `matter`.
  EXPECT_TRUE(table.scattering_delta.empty());
  EXPECT_NEAR(table.scattering[entry] / rates.elastic_damping(1, 10 + bin), 1, 1e-12);

  // Four heavy-lepton types emit what the pair kernel makes beside a partner in equilibrium.
  const Kernel& pairs = rates.kernels.back();
  double emission = 0;
  for (Index other = 0; other < 5; ++other) {
    emission += pairs.gain[pairs.entry(0, other, bin)] * (1 - rates.equilibrium_f[10 + other]);
  }
  const double per_occupation =
      2.99792458e10 * 1.602176634e-6 * std::pow(table.energies[bin] / 1.239841984e-10, 3);
  EXPECT_LT(table.emissivity[entry], as_emission.emissivity[entry] / 100);
  EXPECT_NEAR(as_emission.emissivity[entry] / (4 * emission * per_occupation), 1, 1e-8);

  const Index node = 1 * 2 + 1;
  const auto at = [&](Index other, Index species, Index own) {
    return table.kernel_row(other, species, own) * 6 + node;
  };
  EXPECT_NEAR(table.inelastic_phi0[at(3, 0, 1)] / table.inelastic_phi0[at(1, 0, 3)],
              std::exp((table.energies[1] - table.energies[3]) / 8), 1e-14);
  EXPECT_NEAR(table.annihilation_phi0[at(3, 0, 1)] / table.annihilation_phi0[at(1, 1, 3)], 1,
              1e-13);
  EXPECT_NEAR(
      read_dataset(path, "/epannihil_phi0")[at(3, 1, 1)] / table.annihilation_phi0[at(3, 1, 1)],
      std::exp(-(table.energies[1] + table.energies[3]) / 8), 1e-14);
}

TEST_F(RateTabulation, NeedsCompositionOnlyForSomeProcesses) {
  EosData data = toy_eos();
  data.matter.erase("x_n");
  eos = EosTable(data);
  EXPECT_TRUE(is_refused([&] { return written(); }, "the table has no x_n"));
  request.species = 1;
  request.interactions = {.beta = false, .elastic = false};
  const NulibTable table = written();
  EXPECT_EQ(std::ranges::max(table.absorption), 1e-30);
  EXPECT_GT(std::ranges::max(table.inelastic_phi0), 1e-40);
  EXPECT_TRUE(table.annihilation_phi0.empty());
}

}  // namespace
}  // namespace nuboltz::test
