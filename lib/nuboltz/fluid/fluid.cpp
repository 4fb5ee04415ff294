#include <nuboltz/fluid/carried.hpp>
#include <nuboltz/fluid/fluid.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/metric_branch.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/fluid/recovery.hpp>
#include <nuboltz/fluid/remap.hpp>

namespace nuboltz {
namespace {

using numerics::square;

constexpr double fluid_courant_number = 0.4;

void require_one_per_cell(const char* name, Index count, const Shells& shells) {
  if (count != shells.cells()) {
    throw Error("the fluid has ", shells.cells(), " cells, but was given ", name, " for ", count);
  }
}

void advance(FluidState& state, double length, const FluidRates& rates) {
  for (std::size_t cell = 0; cell < state.conserved.size(); ++cell) {
    state.conserved[cell].add(length, rates.cells[cell]);
  }
}

template <class Item>
std::vector<double> members_of(const std::vector<Item>& items, double Item::*member) {
  std::vector<double> values(items.size());
  std::ranges::transform(items, values.begin(), member);
  return values;
}

template <class Item>
void remap_member(const Remap& remap, double Item::*member, const std::vector<Item>& from,
                  std::vector<Item>& to) {
  const std::vector<double> values = remap.totals(members_of(from, member));
  to.resize(values.size());
  for (std::size_t cell = 0; cell < values.size(); ++cell) {
    to[cell].*member = values[cell];
  }
}

/// Its cells and metric are guesses.
FluidState remapped_state(const FluidState& old, const Shells& from, const Shells& to) {
  const Remap by_volume(from, to);
  const Remap by_mass = by_volume.weighted_by(members_of(old.conserved, &Conserved::mass));
  FluidState state{{}, {}, RadialMetric(to.cells()), {}, old.books};
  remap_member(by_volume, &Conserved::mass, old.conserved, state.conserved);
  remap_member(by_mass, &Conserved::electrons, old.conserved, state.conserved);
  remap_member(by_mass, &Conserved::energy, old.conserved, state.conserved);
  remap_member(from.is_planar ? by_mass : by_mass.weighted_by_radius(), &Conserved::momentum,
               old.conserved, state.conserved);
  for (const auto member :
       {&GravitySource::energy, &GravitySource::momentum, &GravitySource::stress}) {
    remap_member(by_volume, member, old.radiation, state.radiation);
  }
  for (const double radius : to.centroids) {
    state.cells.push_back(old.cells[locate(from.faces, radius)]);
  }
  const std::vector<double> turbulence =
      by_mass.means(members_of(old.cells, &FluidCell::turbulence));
  for (std::size_t cell = 0; cell < turbulence.size(); ++cell) {
    state.cells[cell].turbulence = std::max(turbulence[cell], 0.0);
  }
  move_fuel(
      old.cells, [&](const std::vector<double>& values) { return by_mass.means(values); },
      state.cells);
  return state;
}

}  // namespace

Fluid::Fluid(const Eos& eos, Shells shells, std::vector<FluidCell> cells,
             const std::vector<double>& conformal_factor)
    : scheme_(eos, std::move(shells)) {
  require_one_per_cell("matter", std::ssize(cells), scheme_.shells());
  std::vector<StressEnergy> densities;
  for (const FluidCell& cell : cells) {
    if (!below_light_speed.contains(cell.velocity)) {
      throw InputError("the velocity in cell ", densities.size(), " is ", cell.velocity,
                       ", expected a number ", below_light_speed.description());
    }
    densities.push_back(cell.stress_energy());
  }
  const bool keeps_mass = !scheme_.shells().is_planar && is_strong_field(conformal_factor);
  state_.metric =
      !keeps_mass ? scheme_.gravity().metric_of(densities) : RadialMetric(std::ssize(cells));
  if (keeps_mass) {
    require_one_per_cell("a conformal factor", std::ssize(conformal_factor), scheme_.shells());
    state_.metric.conformal_factor = conformal_factor;
  }
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    state_.conserved.push_back(conserved_of(cells[cell], scheme_.shells().volumes[cell],
                                            state_.metric.conformal_factor[cell]));
  }
  state_.radiation.resize(cells.size());
  state_.cells = std::move(cells);
  if (keeps_mass) {
    scheme_.settle(state_, scheme_.work_slopes(state_));
  }
}

Fluid::Fluid(const Eos& eos, Shells shells, FluidState state)
    : scheme_(eos, std::move(shells)), state_(std::move(state)) {
  const RadialMetric& metric = state_.metric;
  for (const Index count :
       {std::ssize(state_.conserved), std::ssize(state_.cells), std::ssize(state_.radiation),
        std::ssize(metric.lapse), std::ssize(metric.conformal_factor),
        std::ssize(metric.shift_over_radius)}) {
    require_one_per_cell("a state", count, scheme_.shells());
  }
}

double Fluid::longest_step() const {
  const RadialMetric faces = face_metric();
  double rate = 0;
  for (Index cell = 0; cell < shells().cells(); ++cell) {
    const Frame frame = state_.metric.frame(cell, shells().faces[cell + 1]);
    const double flow = std::abs(cells()[cell].velocity);
    const double sound = std::sqrt(std::max(cells()[cell].thermodynamics.sound_speed_squared, 0.0));
    // Cold matter at rest is limited by the speed that it gains in falling through a cell.
    const double fall = std::sqrt(std::abs(faces.lapse[cell + 1] - faces.lapse[cell]));
    const double speed = frame.lapse * std::max((flow + sound) / (1 + flow * sound), fall) +
                         std::abs(frame.shift[0]);
    rate = std::max(rate, speed / (square(frame.conformal_factor) * shells().width(cell)));
  }
  return fluid_courant_number / rate;
}

std::vector<GravitySource> Fluid::radiation_sources(std::span<const StressEnergy> radiation) const {
  if (radiation.empty()) {
    return std::vector<GravitySource>(shells().cells());
  }
  require_one_per_cell("radiation", std::ssize(radiation), shells());
  return scheme_.gravity().sources_of(radiation, state_.metric);
}

// The work of the changing metric is taken from the change that the solve finds, and not from the
// shift: only then is the ADM mass conserved.
void Fluid::step_from(FluidState next, double length, const FluidSupply& supply,
                      FluidMotion& motion) {
  FluidState predicted = next;
  std::vector<double> slopes = scheme_.work_slopes(state_);

  const FluidRates first = scheme_.rates(state_, supply);
  advance(predicted, length, first);
  scheme_.settle(predicted, slopes);

  const FluidRates second = scheme_.rates(predicted, supply);
  advance(next, length / 2, first);
  advance(next, length / 2, second);
  std::ranges::transform(slopes, scheme_.work_slopes(predicted), slopes.begin(),
                         [](double early, double late) { return early / 2 + late / 2; });
  next.cells = std::move(predicted.cells);
  scheme_.settle(next, slopes);

  FluidScheme::book(length / 2, state_, first, next.books, motion);
  FluidScheme::book(length / 2, predicted, second, next.books, motion);
  std::vector<double> velocities(shells().cells());
  std::ranges::transform(first.velocities, second.velocities, velocities.begin(),
                         [](double early, double late) { return (early + late) / 2; });
  move_to(std::move(next), std::move(velocities));
}

void Fluid::step(double length, std::span<const StressEnergy> radiation) {
  FluidMotion motion(shells().cells());
  step_from(lit_by(radiation), length, {}, motion);
}

FluidState Fluid::lit_by(std::span<const StressEnergy> radiation) const {
  FluidState state = state_;
  state.radiation = radiation_sources(radiation);
  return state;
}

void Fluid::move_to(FluidState next, std::vector<double> flow_velocities) {
  next.books.cold_cells += std::ranges::count_if(
      next.cells, [](const FluidCell& cell) { return cell.thermodynamics.is_unreachable; });
  state_ = std::move(next);
  flow_velocities_ = std::move(flow_velocities);
}

Conserved Fluid::conserved_in(Index cell, const FluidDeposit& gain) const {
  return {0, gain.electrons / gravity_units::baryons,
          square(state_.metric.conformal_factor[cell]) * gain.momentum / gravity_units::energy,
          gain.energy / gravity_units::energy};
}

void Fluid::deposit(std::span<const FluidDeposit> deposits) {
  require_one_per_cell("deposits", std::ssize(deposits), shells());
  FluidState next = state_;
  for (Index cell = 0; cell < shells().cells(); ++cell) {
    next.conserved[cell].add(1, conserved_in(cell, deposits[cell]));
  }
  mix_to(std::move(next));
}

void Fluid::mix_to(FluidState next) {
  scheme_.recover(next);
  state_ = std::move(next);
}

void Fluid::regrid(Faces faces) {
  FluidScheme scheme(scheme_.eos(), Shells(std::move(faces), shells().is_planar));
  FluidState next = remapped_state(state_, shells(), scheme.shells());
  scheme.settle(next, {});

  // The binding energy differs between two meshes. The matter makes that up in proportion to its
  // pressure, which changes by about 1e-5.
  const double excess =
      scheme.adm_mass(next, next.radiation) - scheme_.adm_mass(state_, state_.radiation);
  std::vector<double> weights;
  double sum = 0;
  for (Index cell = 0; cell < std::ssize(next.cells); ++cell) {
    weights.push_back(next.cells[cell].thermodynamics.pressure * next.conserved[cell].mass /
                      next.cells[cell].density);
    sum += next.metric.lapse[cell] * weights.back();
  }
  for (std::size_t cell = 0; cell < weights.size() && sum > 0; ++cell) {
    next.conserved[cell].energy -= excess * weights[cell] / sum;
  }
  scheme.settle(next, scheme.work_slopes(next));
  next.books.regrid_energy += gravity_units::energy * excess;
  ++next.books.regrids;
  flow_velocities_.clear();
  scheme_ = std::move(scheme);
  state_ = std::move(next);
}

std::vector<Frame> Fluid::frames() const {
  std::vector<Frame> frames;
  for (Index cell = 0; cell < shells().cells(); ++cell) {
    const double middle = midpoint(shells().faces, cell);
    frames.push_back(state_.metric.frame(cell, middle));
    // A cell's velocity belongs to its centroid, and near the centre it grows as r.
    const double own =
        cells()[cell].velocity * (shells().is_planar ? 1 : middle / shells().centroids[cell]);
    frames.back().velocity[0] = flow_velocities_.empty() ? own : flow_velocities_[cell];
  }
  return frames;
}

FluidTotals Fluid::totals(std::span<const StressEnergy> radiation) const {
  Conserved sum;
  for (const Conserved& cell : state_.conserved) {
    sum.add(1, cell);
  }
  const double mass = scheme_.adm_mass(state_, radiation_sources(radiation));
  return {sum.mass * gravity_units::baryons, sum.electrons * gravity_units::baryons,
          mass * gravity_units::energy};
}

}  // namespace nuboltz
