#include <helpers/builtin_envelope.hpp>
#include <helpers/checks.hpp>
#include <nuboltz/fluid/carried.hpp>
#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/fluid/outer_layers.hpp>

namespace nuboltz::test {
namespace {

/// Slabs of 100 km at 1e6 g/cm^3, with oxygen in the first `fuelled`.
Fluid oxygen_slabs(double temperature, double velocity, Index fuelled) {
  std::vector<FluidCell> cells;
  for (Index cell = 0; cell < 60; ++cell) {
    const Fuel fuel{0, cell < fuelled ? 1.0 : 0.0, 0};
    cells.push_back(
        {1e6, 0.5, velocity, builtin_envelope().with(fuel).at({1e6, temperature, 0.5}), 0, fuel});
  }
  return {builtin_envelope(), Shells(uniform_faces(0, 6000, 60), true), cells};
}

TEST(OuterLayers, BurnAsFarAsTheirOwnHeatAllowsAndKeepTheirEnergy) {
  for (const auto& [temperature, freed] : {std::pair{0.2, 0.0}, {0.39, 0.4715}, {0.7, 0.6665}}) {
    Fluid fluid = oxygen_slabs(temperature, 0, 60);
    const auto energy = [&] {
      const FluidCell& cell = fluid.cells()[7];
      return cell.thermodynamics.energy + builtin_envelope().with(cell.fuel).latent_energy(0.5);
    };
    const double before = energy();
    const FluidTotals start = fluid.totals();
    burn(fluid, enclosed_masses(fluid));
    const double burnt = fluid.state().books.burnt_energy;
    EXPECT_NEAR(energy(), before, 1e-12 * std::abs(before));
    EXPECT_NEAR(fluid.totals().energy - burnt, start.energy, 1e-14 * start.energy);
    EXPECT_NEAR(burnt / start.baryons / constants::erg_per_mev, freed, 0.03);
    const FluidCell& cell = fluid.cells()[7];
    EXPECT_LT(largest_difference(surviving_fuel(cell.fuel, cell.point().temperature), cell.fuel),
              1e-5);
  }
}

TEST(OuterLayers, TopUpThinCellsAndBookIt) {
  Fluid fluid = oxygen_slabs(0.1, 0.01, 30);
  const FluidTotals start = fluid.totals();
  top_up(fluid, 0.9e6);
  EXPECT_EQ(fluid.state().books.topped_cells, 0);
  top_up(fluid, 1.5e6);
  const FluidBooks& books = fluid.state().books;
  EXPECT_EQ(books.topped_cells, 60);
  EXPECT_NEAR(fluid.cells()[3].density / 1.5e6, 1, 1e-6);
  EXPECT_NEAR(books.atmosphere.baryons / start.baryons, 0.5, 1e-9);
  EXPECT_NEAR((fluid.totals().energy - books.atmosphere.energy) / start.energy, 1, 1e-14);
}

TEST(OuterLayers, KeepTheirFuelAtItsMassCoordinate) {
  const std::vector<double> earlier{0, 1, 2, 3, 4, 5};
  const std::vector<double> moved =
      carried({0, 0, 1, 1, 1}, earlier, {0, 1.5, 2.5, 4, 4.5, 6.5}, 0.2);
  EXPECT_LT(largest_difference(moved, std::vector<double>{0, 0.5, 1, 1, 0.4}), 1e-15);
}

}  // namespace
}  // namespace nuboltz::test
