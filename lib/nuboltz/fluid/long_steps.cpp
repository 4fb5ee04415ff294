#include <nuboltz/fluid/black_hole.hpp>
#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/long_steps.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/fluid/remap.hpp>

namespace nuboltz {

LongSteps::LongSteps(Index cells, double tolerance)
    : tolerance_(tolerance),
      implicit_(cells),
      electron_rates_(cells),
      momentum_rates_(cells),
      energy_rates_(cells),
      owed_momenta_(cells) {}

FluidSupply LongSteps::supply_for(const Fluid& fluid, double length) const {
  FluidSupply supply(owed_momenta_.size());
  for (std::size_t cell = 0; cell < supply.size(); ++cell) {
    supply[cell].add(1 / fluid.state().conserved[cell].mass,
                     {0, electron_rates_[cell],
                      momentum_rates_[cell] + owed_momenta_[cell] / std::max(length, last_length_),
                      energy_rates_[cell]});
  }
  return supply;
}

double LongSteps::change_between(const std::vector<FluidCell>& from,
                                 const std::vector<FluidCell>& to) const {
  double sum = 0;
  for (std::size_t cell = 0; cell < from.size(); ++cell) {
    sum += numerics::square(std::log(to[cell].density / from[cell].density));
  }
  return 2 * std::sqrt(sum / (static_cast<double>(from.size()) * tolerance_));
}

bool LongSteps::try_implicit(Fluid& fluid, const FluidState& start, double length,
                             const FluidSupply& supply, FluidMotion& motion) {
  constexpr double iteration_share = 5e-3;  // Of the tolerance.
  std::optional<ImplicitFluid::Step> step = implicit_.try_step(
      fluid.scheme(), start, length, supply, iteration_share * tolerance_, motion);
  const double ideal =
      length * (step ? std::max(0.9 * std::sqrt(tolerance_ / step->error), 0.2) : 0.4);
  if (!step || !(step->error < 4 * tolerance_)) {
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
  while (std::min(proposed_length_, longest) > implicit_cost * stable) {
    if (const double length = part_of(proposed_length_);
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
  const FluidSupply supply = supply_for(fluid, length);
  const FluidState first = fluid.lit_by(radiation);
  const bool had_shock = forming_shock(fluid).has_value();
  FluidMotion motion(fluid.shells().cells());
  // Short steps would go on following sound waves that one long step damps.
  const bool has_leapt = length > 8 * std::max(proposed_length_, 10 * fluid.longest_step()) &&
                         try_implicit(fluid, first, length, supply, motion);
  double left = has_leapt ? 0 : length - take_step(fluid, first, length, supply, motion);
  while (left > 0 && !forms_black_hole(fluid) &&
         !(may_stop && (change_between(first.cells, fluid.cells()) > largest_change ||
                        (!had_shock && forming_shock(fluid))))) {
    left -= take_step(fluid, fluid.state(), left, supply, motion);
  }

  Course course{length - left, {}, std::move(motion.distances)};
  change_rate_ = change_between(first.cells, fluid.cells()) / course.length;
  for (Index cell = 0; cell < fluid.shells().cells(); ++cell) {
    const Conserved unit = fluid.conserved_in(cell, {1, 1, 1});
    const Conserved& gain = motion.supplied[cell];
    course.supplied.push_back({gain.energy / unit.energy, gain.momentum / unit.momentum,
                               gain.electrons / unit.electrons});
    course.mean_velocities[cell] /= course.length;
  }
  return course;
}

void LongSteps::deposit(Fluid& fluid, const Course& course,
                        std::span<const FluidDeposit> exchange) {
  std::vector<FluidDeposit> rest;
  for (Index cell = 0; cell < std::ssize(exchange); ++cell) {
    const FluidDeposit& supplied = course.supplied[cell];
    const Conserved gain = fluid.conserved_in(cell, exchange[cell]);
    electron_rates_[cell] = gain.electrons / course.length;
    momentum_rates_[cell] = gain.momentum / course.length;
    energy_rates_[cell] = gain.energy / course.length;
    owed_momenta_[cell] += gain.momentum - fluid.conserved_in(cell, supplied).momentum;
    rest.push_back({exchange[cell].energy - supplied.energy, 0,
                    exchange[cell].electrons - supplied.electrons});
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
          {"owed_momentum", &owed_momenta_}};
}

}  // namespace nuboltz
