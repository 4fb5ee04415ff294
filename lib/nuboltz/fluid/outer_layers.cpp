#include <nuboltz/eos/envelope_eos.hpp>
#include <nuboltz/fluid/carried.hpp>
#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/fluid/outer_layers.hpp>
#include <utility>

namespace nuboltz {
namespace {

EnvelopeEos envelope_of(const Eos& eos, const Fuel& fuel) {
  return dynamic_cast<const EnvelopeEos&>(eos).with(fuel);
}

}  // namespace

double spent_energy_of(const Eos& eos, const FluidCell& cell) {
  return dynamic_cast<const EnvelopeEos*>(&eos) == nullptr
             ? 0
             : envelope_of(eos, cell.fuel).spent_energy(cell.electron_fraction) /
                   gravity_units::specific_energy;
}

double burn_cell(const Eos& whole, FluidCell& cell) {
  constexpr int most_rounds = 20;
  constexpr double least_burnt = 1e-6;
  const double fraction = cell.electron_fraction;
  const Fuel first = cell.fuel;
  EosPoint point = cell.point();
  double heat = 0;
  for (int round = 0; round < most_rounds; ++round) {
    const Fuel before = std::exchange(cell.fuel, surviving_fuel(cell.fuel, point.temperature));
    if (cell.fuel == before) {
      break;
    }
    const EnvelopeEos eos = envelope_of(whole, cell.fuel);
    const double earlier = std::exchange(
        heat, envelope_of(whole, first).latent_energy(fraction) - eos.latent_energy(fraction));
    if (std::abs(heat - earlier) < least_burnt * std::abs(heat)) {
      break;
    }
    point.temperature = eos.at_energy(point, cell.thermodynamics.energy + heat).temperature;
  }
  return heat;
}

Fuel estimated_fuel(const EosPoint& point) {
  constexpr double least_fraction = 0.495;      // Below it, electrons have been captured.
  constexpr double silicon_temperature = 0.22;  // Oxygen burns below it in a star at rest [MeV].
  constexpr double oxygen_temperature = 0.025;  // Likewise helium.
  if (point.electron_fraction < least_fraction) {
    return {};
  }
  if (point.temperature > silicon_temperature) {
    return {0, 0, 1};
  }
  return point.temperature > oxygen_temperature ? Fuel{0, 1, 0} : Fuel{1, 0, 0};
}

Fuel surviving_fuel(const Fuel& fuel, double temperature) {
  Fuel left{};
  double ashes = 0;
  for (std::size_t stage = 0; stage < fuel.size(); ++stage) {
    const Range& burning = fuel_stages[stage].burning;
    const double most =
        std::max((burning.upper - temperature) / (burning.upper - burning.lower), 0.0);
    left[stage] = std::min(fuel[stage] + ashes, most);
    ashes = fuel[stage] + ashes - left[stage];
  }
  return left;
}

void burn(Fluid& fluid, std::span<const double> earlier_masses) {
  if (std::ranges::none_of(fluid.cells(),
                           [](const auto& cell) { return total_of(cell.fuel) > 0; })) {
    return;
  }
  FluidState state = fluid.state();
  const std::vector<double> masses = enclosed_masses(fluid);
  move_fuel(
      fluid.cells(),
      [&](const std::vector<double>& values) {
        return carried(values, earlier_masses, masses, values.back());
      },
      state.cells);
  for (std::size_t cell = 0; cell < state.cells.size(); ++cell) {
    const double energy = burn_cell(fluid.scheme().eos(), state.cells[cell]) /
                          gravity_units::specific_energy * state.conserved[cell].mass;
    state.conserved[cell].energy += energy;
    state.books.burnt_energy += state.metric.lapse[cell] * energy * gravity_units::energy;
  }
  fluid.mix_to(std::move(state));
}

void top_up(Fluid& fluid, double density) {
  FluidState state = fluid.state();
  FluidBooks& books = state.books;
  for (std::size_t cell = 0; cell < state.cells.size(); ++cell) {
    if (const double share = density / state.cells[cell].density - 1; share > 0) {
      const Conserved own = state.conserved[cell];
      state.conserved[cell].add(share, own);
      books.atmosphere.baryons += share * own.mass * gravity_units::baryons;
      books.atmosphere.electrons += share * own.electrons * gravity_units::baryons;
      books.atmosphere.energy +=
          share * state.metric.lapse[cell] * (own.mass + own.energy) * gravity_units::energy;
      ++books.topped_cells;
    }
  }
  if (books.topped_cells > fluid.state().books.topped_cells) {
    fluid.mix_to(std::move(state));
  }
}

double unbound_energy(const Eos& eos, const FluidCell& cell, double mass, double energy,
                      double lapse) {
  return std::max(lapse * (energy - mass * spent_energy_of(eos, cell)) - (1 - lapse) * mass, 0.0) *
         gravity_units::energy;
}

double unbound_energy(const Fluid& fluid, Index cell) {
  const Conserved& held = fluid.state().conserved[cell];
  return fluid.cells()[cell].velocity > 0
             ? unbound_energy(fluid.scheme().eos(), fluid.cells()[cell], held.mass, held.energy,
                              fluid.state().metric.lapse[cell])
             : 0;
}

void book_ejecta(Fluid& fluid, const FluidTotals& earlier_outflow) {
  const FluidTotals& outflow = fluid.state().books.outflow;
  if (const double mass = (outflow.baryons - earlier_outflow.baryons) / gravity_units::baryons;
      mass > 0) {
    const double rest = mass * (1 + spent_energy_of(fluid.scheme().eos(), fluid.cells().back()));
    fluid.books().ejected_energy +=
        std::max(outflow.energy - earlier_outflow.energy - rest * gravity_units::energy, 0.0);
  }
}

}  // namespace nuboltz
