#include <helpers/checks.hpp>
#include <helpers/polytropes.hpp>
#include <helpers/random.hpp>
#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/fluid/fluid_record.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/recovery.hpp>
#include <nuboltz/fluid/refinement.hpp>
#include <nuboltz/fluid/remap.hpp>
#include <nuboltz/stars/iron_core.hpp>

namespace nuboltz::test {
namespace {

/// Its energy is negative at low density, as a nuclear one is.
const HybridEos core_eos({.thermal_index = 1.32,
                          .cold_constant = 2e14,
                          .soft_index = 1.32,
                          .stiff_index = 3,
                          .energy_offset = -8e18,
                          .ranges{{1e3, 3e15}, {0.01, 300}, {0.01, 0.6}}});

Fluid core_on(const Faces& faces) {
  const Shells shells(faces);
  return {core_eos, shells, cells_of(iron_core(core_eos), core_eos, shells)};
}

Fluid small_core() { return core_on(stretched_faces(0, 3000, 40, 20)); }

void run_steps(Fluid& fluid, int steps, std::span<const StressEnergy> radiation = {}) {
  for (int step = 0; step < steps; ++step) {
    fluid.step(fluid.longest_step(), radiation);
  }
}

void expect_same(const Fluid& fluid, const FluidRecord& record) {
  for (const auto& [name, dataset] : record_of(fluid)) {
    EXPECT_EQ(dataset.values, record.at(name).values) << name;
  }
}

TEST(Fluid, CollapsesTheIronCoreThroughBounceAndKeepsItsBooks) {
  const Refinement refinement;
  Fluid fluid = core_on(refinement.first_faces(1e10, 3000));
  const FluidTotals start = fluid.totals();
  const double entropy = fluid.cells()[0].thermodynamics.entropy;
  std::optional<FluidSphere> bounce;
  for (int round = 0; shock_of(fluid).value_or(FluidSphere{}).areal_radius < 60; ++round) {
    ASSERT_LT(round, 500);
    run_steps(fluid, 10);
    bounce = bounce ? bounce : forming_shock(fluid);
    if (const std::optional<Faces> faces = refinement.proposed_faces(fluid)) {
      fluid.regrid(*faces);
      ASSERT_FALSE(refinement.proposed_faces(fluid));
    }
  }
  EXPECT_TRUE(bounce);
  const FluidTotals end = fluid.totals();
  const FluidBooks& books = fluid.state().books;
  const double error = end.energy + books.outflow.energy - start.energy;
  EXPECT_LT(books.outflow.baryons, 0);
  EXPECT_NEAR((end.baryons + books.outflow.baryons) / start.baryons, 1, 1e-13);
  EXPECT_NEAR((end.electrons + books.outflow.electrons) / start.electrons, 1, 1e-13);
  EXPECT_LT(std::abs(error), 1e48);
  EXPECT_LT(std::abs(books.regrid_energy), 1e50);
  EXPECT_NEAR(fluid.cells()[0].thermodynamics.entropy, entropy, 0.02);
  EXPECT_LT(books.regrids, 20);

  const Shells& shells = fluid.shells();
  EXPECT_EQ(shells.cells(), refinement.cells);
  for (Index cell = 1; cell < shells.cells(); ++cell) {
    EXPECT_GT(shells.width(cell), (1 - 1e-12) * refinement.finest_width);
    EXPECT_NEAR(shells.width(cell) / shells.width(cell - 1), 1, 0.12);
  }
  EXPECT_EQ(shells.width(0), refinement.finest_width);
}

TEST(Fluid, FindsTheFormingShockOnlyInADenseCore) {
  const Shells shells(uniform_faces(0, 20, 20));
  for (const double density : {1.9e14, 2.1e14}) {
    std::vector<FluidCell> cells;
    for (const double radius : shells.centroids) {
      const EosPoint point{density * std::exp(-radius * radius / 100), 1, 0.3};
      cells.push_back({point.density, 0.3, 0, core_eos.at(point)});
      cells.back().thermodynamics.entropy = radius / 4;
    }
    const Fluid fluid(core_eos, shells, cells);
    const FluidSphere sphere = forming_shock(fluid).value_or(FluidSphere{});
    EXPECT_NEAR(sphere.radius, density > 2e14 ? 12 : 0, 1e-12);
    EXPECT_NEAR(sphere.mass, density > 2e14 ? enclosed_masses(fluid)[12] : 0, 1e-12);
    EXPECT_FALSE(shock_of(fluid));
  }
}

TEST(Fluid, ContinuesExactlyFromItsRecord) {
  Fluid fluid = small_core();
  const std::vector<StressEnergy> radiation(40, {1e22, 1e21, 1e22});
  run_steps(fluid, 5, radiation);
  FluidRecord record = record_of(fluid);
  Fluid restored = restored_fluid(core_eos, record);
  for (Fluid* each : {&fluid, &restored}) {
    run_steps(*each, 5, radiation);
    each->regrid(stretched_faces(0, 3000, 50, 10));
  }
  expect_same(restored, record_of(fluid));
  record["lapse"].values.pop_back();
  EXPECT_TRUE(is_refused([&] { restored_fluid(core_eos, record); }, "lapse has 39 values"));
}

TEST(Fluid, GravitatesTheSameWhenItTakesUpRadiation) {
  Fluid fluid = small_core();
  std::vector<StressEnergy> radiation(40);
  radiation[5] = {1e26, 5e25, 1e26};
  fluid.step(0, radiation);
  const FluidTotals before = fluid.totals(radiation);
  const FluidCell cell = fluid.cells()[5];
  const double volume =
      1e15 * fluid.shells().volumes[5] * std::pow(fluid.frames()[5].conformal_factor, 6);
  const double baryons = cell.density * volume / constants::atomic_mass_unit;
  std::vector<FluidDeposit> deposits(40);
  deposits[5] = {1e26 * volume, 5e25 * volume, 0.01 * baryons};
  fluid.deposit(deposits);
  const StressEnergy after = fluid.cells()[5].stress_energy();
  EXPECT_NEAR((after.energy - cell.stress_energy().energy) / 1e26, 1, 1e-8);
  EXPECT_NEAR(after.momentum / 5e25, 1, 1e-8);
  EXPECT_NEAR(fluid.cells()[5].electron_fraction - cell.electron_fraction, 0.01, 1e-12);
  EXPECT_NEAR(fluid.totals().energy / before.energy, 1, 1e-14);
  EXPECT_LT(fluid.frames()[0].lapse, small_core().frames()[0].lapse);
}

TEST(Fluid, CountsColdCellsAndRefusesOtherStatesOutsideTheEos) {
  Fluid fluid = small_core();
  const FluidRecord record = record_of(fluid);
  const double mass = fluid.state().conserved[7].mass * gravity_units::mass;
  std::vector<FluidDeposit> deposits(40);
  for (const FluidDeposit& deposit :
       {FluidDeposit{1e22 * mass, 0, 0}, {0, NAN, 0}, {0, 0, 1e24 * mass}}) {
    deposits[3].energy = 1e40;
    deposits[7] = deposit;
    try {
      fluid.deposit(deposits);
      ADD_FAILURE() << "it was accepted";
    } catch (const Error& error) {
      EXPECT_TRUE(contains(error.what(), "cell 7 at"));
    }
  }
  EXPECT_THROW(fluid.step(1e4 * fluid.longest_step()), Error);
  expect_same(fluid, record);

  const double energy = fluid.totals().energy;
  deposits[3] = {};
  deposits[7] = {-1e19 * mass, 0, 0};
  fluid.deposit(deposits);
  fluid.step(1e-3);
  EXPECT_EQ(fluid.cells()[7].thermodynamics.temperature, 0.01);
  EXPECT_EQ(fluid.state().books.cold_cells, 1);
  EXPECT_NEAR((fluid.totals().energy - energy) / deposits[7].energy, 1, 0.02);
}

TEST(Recovery, InvertsRandomStatesFromBadGuesses) {
  Random random(2);
  double error = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    const EosPoint point{random.log_between(1e3, 1e15), random.log_between(1, 250),
                         random.between(0.01, 0.6)};
    const double z = random.log_between(1e-6, 20) * (trial % 2 == 0 ? 1 : -1);
    const FluidCell cell{point.density, point.electron_fraction, z / std::hypot(1, z),
                         core_eos.at(point)};
    const FluidCell guess{1e10, 0.5, 0, core_eos.at({random.log_between(1e3, 1e15), 1, 0.5})};
    const FluidCell found =
        recovered_cell(core_eos, core_eos.ranges(), conserved_of(cell, 2, 1.1), 2, 1.1, guess);
    error = worse(error, found.density / cell.density - 1);
    error = worse(error, found.velocity - cell.velocity);
    error = worse(error, (found.point().temperature - point.temperature) / 1000);
  }
  EXPECT_LT(error, 1e-9);
}

TEST(Remap, ConservesAndKeepsBounds) {
  Random random(3);
  const Shells from(random.faces(0, 5, 30));
  const std::vector<double> masses = random.values(30, 0.01, 1);
  const std::vector<double> fractions = random.zeros_and_ones(60);
  for (const Index cells : {7, 100}) {
    const Remap remap(from, Shells(random.faces(0, 5, cells)));
    const std::vector<double> new_masses = remap.totals(masses);
    const std::vector<double> new_fractions = remap.weighted_by(masses).means(fractions);
    EXPECT_LT(bound_violation(new_fractions), 1e-15);
    double gain = 0;
    for (Index cell = 0; cell < std::max<Index>(cells, 30); ++cell) {
      gain += cell < cells ? new_masses[cell] * new_fractions[2 * cell + 1] : 0;
      gain -= cell < 30 ? masses[cell] * fractions[2 * cell + 1] : 0;
    }
    EXPECT_NEAR(gain, 0, 1e-13);
  }
}

TEST(Remap, IsExactForALinearDensityAwayFromTheEnds) {
  Random random(4);
  const Shells from(random.faces(0, 5, 30));
  const Shells to(random.faces(0, 5, 47));
  const std::vector<double> found = Remap(from, to).means(from.centroids);
  EXPECT_LT(
      largest_difference(std::span(found).subspan(3, 41), std::span(to.centroids).subspan(3, 41)),
      1e-13);
}

TEST(Fluid, RegridsWithoutLossOrHeat) {
  Fluid fluid = core_on(stretched_faces(0, 3000, 150, 8));
  run_steps(fluid, 50);
  const auto sums = [&] {
    Conserved sum;
    for (const Conserved& cell : fluid.state().conserved) {
      sum.add(1, cell);
    }
    return sum;
  };
  const Conserved before = sums();
  const double entropy = fluid.cells()[0].thermodynamics.entropy;
  const double energy = fluid.totals().energy;
  fluid.regrid(stretched_faces(0, 3000, 140, 5));
  EXPECT_NEAR(fluid.totals().energy, energy, 1e-4 * std::abs(fluid.state().books.regrid_energy));
  for (const auto member : {&Conserved::mass, &Conserved::electrons, &Conserved::momentum}) {
    EXPECT_NEAR(sums().*member / before.*member, 1, 1e-13);
  }
  EXPECT_NEAR(fluid.cells()[0].thermodynamics.entropy, entropy, 1e-3);
}

}  // namespace
}  // namespace nuboltz::test
