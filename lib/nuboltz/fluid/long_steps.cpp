#include <nuboltz/fluid/black_hole.hpp>
#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/long_steps.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/fluid/remap.hpp>

namespace nuboltz {
namespace {

/// Those in fast flow, whose heat is a small part of their energy.
Index cold_cells_in(const FluidState& state) {
  return std::ranges::count_if(state.cells, [](const FluidCell& cell) {
    return cell.thermodynamics.is_unreachable && std::abs(cell.velocity) > 0.05;
  });
}

/// The c dt in which an expanding shock passes about a cell [km].
double shock_crossing(const Fluid& fluid) {
  const std::optional<FluidSphere> shock = shock_of(fluid);
  const Index cell = shock ? locate(fluid.shells().faces, shock->radius) : 0;
  const double behind = fluid.cells()[std::max<Index>(cell - 2, 0)].velocity;
  return shock && behind > 0 ? fluid.shells().width(cell) / (2 * behind) : Range::unbounded;
}

}  // namespace

LongSteps::LongSteps(Index cells, double tolerance)
    : tolerance_(tolerance),
      implicit_(cells),
      electron_rates_(cells),
      momentum_rates_(cells),
      energy_rates_(cells),
      owed_momenta_(cells),
      radiation_rates_(cells),
      mixing_electron_rates_(cells),
      mixing_energy_rates_(cells) {}

FluidSupply LongSteps::exchange_supply(const Fluid& fluid, double length) const {
  FluidSupply supply(owed_momenta_.size());
  for (std::size_t cell = 0; cell < supply.size(); ++cell) {
    supply[cell].add(1 / fluid.state().conserved[cell].mass,
                     {0, electron_rates_[cell],
                      momentum_rates_[cell] + owed_momenta_[cell] / std::max(length, last_length_),
                      energy_rates_[cell]});
  }
  return supply;
}

FluidSupply LongSteps::mixing_supply(const Fluid& fluid) const {
  FluidSupply supply(mixing_energy_rates_.size());
  for (std::size_t cell = 0; cell < supply.size(); ++cell) {
    supply[cell].add(1 / fluid.state().conserved[cell].mass,
                     {0, mixing_electron_rates_[cell], 0, mixing_energy_rates_[cell]});
  }
  return supply;
}

// Convection comes in bursts, which the next step should not repeat.
void LongSteps::follow_mixing(double length, std::span<const Conserved> changes) {
  constexpr double weight = 0.3;
  for (std::size_t cell = 0; cell < changes.size(); ++cell) {
    mixing_electron_rates_[cell] =
        std::lerp(mixing_electron_rates_[cell], changes[cell].electrons / length, weight);
    mixing_energy_rates_[cell] =
        std::lerp(mixing_energy_rates_[cell], changes[cell].energy / length, weight);
  }
}

double LongSteps::change_between(const std::vector<FluidCell>& from,
                                 const std::vector<FluidCell>& to) const {
  constexpr double coupled_density = 1e8;  // Thinner matter hardly feels the radiation [g/cm^3].
  constexpr double opaque_density = 1e10;
  double sum = 0;
  for (std::size_t cell = 0; cell < from.size(); ++cell) {
    const double density = std::max(from[cell].density, to[cell].density);
    const double change =
        std::max(std::abs(std::log(to[cell].density / from[cell].density)),
                 std::abs(std::log(to[cell].electron_fraction / from[cell].electron_fraction)));
    // Outside the neutrinospheres, a shock may pass a cell in one step.
    sum += std::min(density / coupled_density, 1.0) *
           numerics::square(density < opaque_density ? std::min(change, 0.2) : change);
  }
  return 2 * std::sqrt(sum / (static_cast<double>(from.size()) * tolerance_));
}

bool LongSteps::try_implicit(Fluid& fluid, const FluidState& start, double length,
                             const FluidSupply& supply, FluidMotion& motion) {
  constexpr double iteration_share = 5e-3;  // Of the tolerance.
  std::optional<ImplicitFluid::Step> step = implicit_.try_step(
      fluid.scheme(), start, length, supply, iteration_share * tolerance_, motion);
  // A shock that recedes too far in one step leaves less than no heat behind.
  if (step && cold_cells_in(step->state) > cold_cells_in(start)) {
    step.reset();
  }
  const double ideal =
      length * (step ? std::max(0.9 * std::sqrt(tolerance_ / step->error), 0.2) : 0.4);
  const double largest_error = (length <= least_length_ ? 40 : 4) * tolerance_;
  if (!step || !(step->error < largest_error)) {
    least_length_ = std::min(least_length_, length / 2);
    proposed_length_ = std::min(ideal, proposed_length_);
    ++rejected_steps_;
    return false;
  }
  proposed_length_ = std::min(ideal, std::max(2 * length, proposed_length_));
  ++implicit_steps_;
  motion = std::move(step->motion);
  fluid.move_to(std::move(step->state), motion.velocities);
  return true;
}

double LongSteps::take_step(Fluid& fluid, const FluidState& start, double longest,
                            const FluidSupply& supply, FluidMotion& motion) {
  constexpr double implicit_cost = 10;  // [explicit steps]
  const auto part_of = [&](double wanted) { return longest / std::ceil(longest / wanted); };
  const double stable = fluid.longest_step();
  while (std::min(std::max(proposed_length_, least_length_), longest) > implicit_cost * stable) {
    if (const double length = part_of(std::max(proposed_length_, least_length_));
        try_implicit(fluid, start, length, supply, motion)) {
      return length;
    }
  }
  // Implicit steps are tried again after some explicit ones.
  proposed_length_ += proposed_length_ < 2 * implicit_cost * stable ? stable / 10 : 0;
  const double length = part_of(stable);
  fluid.step_from(start, length, supply, motion);
  ++explicit_steps_;
  return length;
}

LongSteps::Course LongSteps::advance(Fluid& fluid, double length, bool may_stop,
                                     std::span<const StressEnergy> radiation) {
  constexpr double largest_change = 1.5;  // Steps are planned for 1.
  const FluidSupply exchange = exchange_supply(fluid, length);
  const FluidSupply mixing = mixing_supply(fluid);
  FluidSupply supply = exchange;
  for (std::size_t cell = 0; cell < supply.size(); ++cell) {
    supply[cell].add(1, mixing[cell]);
  }
  FluidState first = fluid.lit_by(radiation);
  std::vector<GravitySource> first_radiation = first.radiation;
  for (std::size_t cell = 0; cell < radiation_rates_.size(); ++cell) {
    first.radiation[cell].energy += radiation_rates_[cell] * length / 2;
    first.radiation[cell].stress += radiation_rates_[cell] * length / 2;
  }
  const bool had_shock = forming_shock(fluid).has_value();
  FluidMotion motion(fluid.shells().cells());
  least_length_ = may_stop ? std::min(length, shock_crossing(fluid)) : 0;
  double left = length - take_step(fluid, first, length, supply, motion);
  while (left > 0 && !forms_black_hole(fluid) &&
         !(may_stop && (change_between(first.cells, fluid.cells()) > largest_change ||
                        (!had_shock && forming_shock(fluid))))) {
    left -= take_step(fluid, fluid.state(), left, supply, motion);
  }

  Course course{length - left, {}, std::move(motion.distances), motion.exposures,
                {0},           {}, std::move(first_radiation)};
  change_rate_ = change_between(first.cells, fluid.cells()) / course.length;
  for (Index cell = 0; cell < fluid.shells().cells(); ++cell) {
    const Conserved unit = fluid.conserved_in(cell, {1, 1, 1});
    Conserved gain;
    gain.add(motion.exposures[cell], exchange[cell]);
    course.mixed.emplace_back().add(motion.exposures[cell], mixing[cell]);
    course.supplied.push_back({gain.energy / unit.energy, gain.momentum / unit.momentum,
                               gain.electrons / unit.electrons});
    course.flows.push_back(course.flows.back() + first.conserved[cell].mass -
                           fluid.state().conserved[cell].mass);
    course.mean_velocities[cell] /= course.length;
  }
  return course;
}

// A backward Euler step of upwind advection: outwards first, and then inwards. What would leave the
// mesh stays in the last cell.
std::vector<double> LongSteps::swept(const Fluid& fluid, const Course& course,
                                     std::vector<double> amounts) {
  const Index cells = std::ssize(amounts);
  const auto pass = [&](Index from, Index to, double flow, double other_flow) {
    const double moved =
        amounts[from] * flow / (fluid.state().conserved[from].mass + flow + other_flow);
    amounts[from] -= moved;
    amounts[to] += moved;
  };
  for (Index cell = 0; cell + 1 < cells; ++cell) {
    pass(cell, cell + 1, std::max(course.flows[cell + 1], 0.0), std::max(-course.flows[cell], 0.0));
  }
  for (Index cell = cells - 1; cell > 0; --cell) {
    pass(cell, cell - 1, std::max(-course.flows[cell], 0.0), 0);
  }
  return amounts;
}

void LongSteps::deposit(Fluid& fluid, const Course& course, std::span<const FluidDeposit> exchange,
                        std::span<const StressEnergy> radiation) {
  const std::vector<GravitySource> sources = fluid.lit_by(radiation).radiation;
  const std::vector<double>& lapses = fluid.state().metric.lapse;
  std::vector<double> energies;  // At infinity.
  std::vector<double> electrons;
  for (Index cell = 0; cell < std::ssize(exchange); ++cell) {
    const FluidDeposit& supplied = course.supplied[cell];
    const Conserved gain = fluid.conserved_in(cell, exchange[cell]);
    // The rates are those of the cell's present mass.
    const double per_length = fluid.state().conserved[cell].mass / course.exposures[cell];
    electron_rates_[cell] = gain.electrons * per_length;
    momentum_rates_[cell] = gain.momentum * per_length;
    energy_rates_[cell] = gain.energy * per_length;
    radiation_rates_[cell] = (sources[cell].energy - course.radiation[cell].energy) / course.length;
    owed_momenta_[cell] += gain.momentum - fluid.conserved_in(cell, supplied).momentum;

    energies.push_back(lapses[cell] * (exchange[cell].energy - supplied.energy));
    electrons.push_back(exchange[cell].electrons - supplied.electrons);
  }
  energies = swept(fluid, course, std::move(energies));
  electrons = swept(fluid, course, std::move(electrons));
  std::vector<FluidDeposit> rest;
  for (std::size_t cell = 0; cell < energies.size(); ++cell) {
    rest.push_back({energies[cell] / lapses[cell], 0, electrons[cell]});
  }
  last_length_ = course.length;
  fluid.deposit(rest);
}

void LongSteps::regrid(Fluid& fluid, const Faces& faces) {
  std::vector<double> masses(owed_momenta_.size());
  std::ranges::transform(fluid.state().conserved, masses.begin(), &Conserved::mass);
  const Remap remap = Remap(fluid.shells(), Shells(faces)).weighted_by(masses);
  fluid.regrid(faces);
  for (const auto& [name, values] : lists()) {
    *values = remap.totals(*values);
  }
}

NamedNumbers LongSteps::numbers() {
  NamedNumbers all{{"last_length", "km", &last_length_},
                   {"proposed_length", "km", &proposed_length_},
                   {"change_rate", "1/km", &change_rate_}};
  append(all, "", counts());
  return all;
}

NamedNumbers LongSteps::counts() {
  return {{"explicit_steps", "1", &explicit_steps_},
          {"implicit_steps", "1", &implicit_steps_},
          {"rejected_steps", "1", &rejected_steps_},
          {"iterations", "1", &implicit_.iterations()}};
}

std::vector<std::pair<std::string, std::vector<double>*>> LongSteps::lists() {
  return {{"electron_rate", &electron_rates_},
          {"momentum_rate", &momentum_rates_},
          {"energy_rate", &energy_rates_},
          {"radiation_rate", &radiation_rates_},
          {"mixing_electron_rate", &mixing_electron_rates_},
          {"mixing_energy_rate", &mixing_energy_rates_},
          {"owed_momentum", &owed_momenta_}};
}

}  // namespace nuboltz
