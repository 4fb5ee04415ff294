#include <nuboltz/fluid/implicit_fluid.hpp>
#include <nuboltz/iteration/alexander.hpp>
#include <nuboltz/support/small_products.hpp>
#include <numeric>

namespace nuboltz {
namespace {

/// Each cell's mass, times 1, 1, its speed and the square of that.
std::vector<double> scales_of(const FluidState& state) {
  constexpr double least_speed = 1e-4;
  std::vector<double> scales;
  for (std::size_t cell = 0; cell < state.cells.size(); ++cell) {
    const double mass = state.conserved[cell].mass;
    const double speed =
        std::max({std::sqrt(std::abs(state.cells[cell].thermodynamics.sound_speed_squared)),
                  std::abs(state.cells[cell].velocity), least_speed});
    scales.insert(scales.end(), {mass, mass, mass * speed, mass * speed * speed});
  }
  return scales;
}

}  // namespace

ImplicitFluid::ImplicitFluid(Index cells)
    : snes_(PETSC_COMM_SELF, cells * std::ssize(conserved_members), "fluid_",
            [this](const double* unknowns, double* correction) {
              set_correction(unknowns, correction);
            }) {}

ImplicitFluid::Unknowns ImplicitFluid::unknowns_of(const std::vector<Conserved>& conserved) const {
  Unknowns unknowns;
  for (const Conserved& cell : conserved) {
    for (const auto member : conserved_members) {
      unknowns.push_back(cell.*member / scales_[unknowns.size()]);
    }
  }
  return unknowns;
}

void ImplicitFluid::settle_at(const double* unknowns) {
  for (Index entry = 0; Conserved & cell : state_.conserved) {
    for (const auto member : conserved_members) {
      cell.*member = unknowns[entry] * scales_[entry];
      ++entry;
    }
  }
  for (std::size_t cell = 0; cell < work_slopes_.size(); ++cell) {
    state_.conserved[cell].energy +=
        work_slopes_[cell] *
        std::log(state_.metric.conformal_factor[cell] / start_->metric.conformal_factor[cell]);
  }
  scheme_->settle(state_, work_slopes_);
}

void ImplicitFluid::set_correction(const double* unknowns, double* correction) {
  ++iterations_;
  settle_at(unknowns);
  rates_ = scheme_->rates(state_, *supply_);
  const Unknowns rates = unknowns_of(rates_.cells);
  for (std::size_t entry = 0; entry < rates.size(); ++entry) {
    correction[entry] = unknowns[entry] - stage_start_[entry] - length_ * rates[entry];
  }
  jacobian_.solve(correction);
  corrected_.resize(rates.size());
  std::transform(unknowns, unknowns + rates.size(), correction, corrected_.begin(), std::minus());
}

double ImplicitFluid::mean_of(double norm) const {
  return norm / std::sqrt(static_cast<double>(scheme_->shells().cells()));
}

bool ImplicitFluid::solve_stage(Unknowns& unknowns, double tolerance) {
  constexpr Index rounds = 2;
  constexpr Index iterations_per_round = 12;
  constexpr double stall_factor = 10;  // A stage that ends within this of the tolerance is taken.
  double residual = Range::unbounded;
  for (Index round = 0; round < rounds && residual > stall_factor * tolerance; ++round) {
    settle_at(unknowns.data());
    jacobian_.factorise(*scheme_, state_, scales_, length_);
    std::ranges::copy(unknowns, petsc::WriteEntries(snes_.unknowns()).data());
    snes_.solve([&, done = Index{0}](double norm) mutable {
      residual = mean_of(norm);
      return residual > tolerance && ++done < iterations_per_round;
    });
    unknowns = corrected_;
  }
  return residual <= stall_factor * tolerance;
}

// The last corrections have moved mass between the cells beyond the booked fluxes, and the
// velocities must tell of that. In the sum over cells they leave only the error of the derivatives,
// which all cells share.
void ImplicitFluid::close_books(Unknowns& end, const Unknowns& booked, FluidMotion& motion) const {
  constexpr Index per_cell = std::ssize(conserved_members);
  const Index cells = scheme_->shells().cells();
  const auto excess = [&](Index entry) { return (end[entry] - booked[entry]) * scales_[entry]; };
  for (const Index variable : {0, 1}) {
    const double share =
        sum_of(cells, [&](Index cell) { return excess(per_cell * cell + variable); }) /
        sum_of(cells, [&](Index cell) {
          return end[per_cell * cell + variable] * scales_[per_cell * cell + variable];
        });
    for (Index cell = 0; cell < cells; ++cell) {
      end[per_cell * cell + variable] *= 1 - share;
    }
  }
  double moved = 0;
  for (Index cell = cells - 1; cell > 0; --cell) {
    moved += excess(per_cell * cell);
    const double distance = moved / rates_.carried_masses[cell - 1];
    motion.distances[cell] += distance / 2;
    motion.distances[cell - 1] += distance / 2;
  }
}

// The rates conserve the ADM mass, but it is not linear, and a Runge-Kutta step misses it a little.
// The supply must bring what the radiation will lose, in a metric that goes straight from start to
// end. The radiation has also yet to do its work on that metric.
void ImplicitFluid::project_mass(Unknowns& end, const std::vector<double>& exposures) {
  const Index cells = scheme_->shells().cells();
  const RadialMetric& metric = state_.metric;
  const RadialMetric& first = start_->metric;
  const double gained = sum_of(cells, [&](Index cell) {
    Conserved gain;
    if (!supply_->empty()) {
      gain.add(exposures[cell], (*supply_)[cell]);
    }
    gain.energy += 2 * state_.radiation[cell].stress *
                   std::log(metric.conformal_factor[cell] / first.conformal_factor[cell]);
    return std::midpoint(first.lapse[cell], metric.lapse[cell]) * gain.energy -
           std::midpoint(first.shift_over_radius[cell], metric.shift_over_radius[cell]) *
               scheme_->shells().lever(cell) * gain.momentum;
  });
  const double excess =
      scheme_->adm_mass(state_, state_.radiation) - scheme_->adm_mass(*start_, start_->radiation) -
      gained + (state_.books.outflow.energy - start_->books.outflow.energy) / gravity_units::energy;
  const auto entry_of = [](Index cell) { return std::ssize(conserved_members) * (cell + 1) - 1; };
  const double share = excess / sum_of(cells, [&](Index cell) {
                         return metric.lapse[cell] * scales_[entry_of(cell)];
                       });
  for (Index cell = 0; cell < cells; ++cell) {
    end[entry_of(cell)] -= share;
  }
  state_.books.projected_energy += excess * gravity_units::energy;
  settle_at(end.data());
}

std::optional<ImplicitFluid::Step> ImplicitFluid::take_stages(double length, double tolerance,
                                                              FluidMotion motion) {
  const Unknowns initial = unknowns_of(start_->conserved);
  const Index size = std::ssize(initial);
  Unknowns stage = initial;
  Unknowns booked = initial;
  std::vector<double> exposures = motion.exposures;
  const auto solve = [&](double weight) {
    if (!solve_stage(stage, tolerance)) {
      return false;
    }
    FluidScheme::book(weight * length, state_, rates_, state_.books, motion);
    add_scaled(weight * length, unknowns_of(rates_.cells).data(), size, booked.data());
    return true;
  };
  stage_start_ = initial;
  if (!solve(1 - alexander::diagonal)) {
    return std::nullopt;
  }
  Unknowns line(size);
  std::ranges::transform(initial, stage, line.begin(), alexander::onwards);
  std::ranges::transform(initial, line, stage_start_.begin(), [](double from, double to) {
    return std::lerp(from, to, 1 - alexander::diagonal);
  });
  std::ranges::transform(
      work_slopes_, scheme_->work_slopes(state_), work_slopes_.begin(),
      [](double from, double to) { return (from + alexander::onwards(from, to)) / 2; });
  if (!solve(alexander::diagonal)) {
    return std::nullopt;
  }
  close_books(stage, booked, motion);
  settle_at(stage.data());
  std::ranges::transform(motion.exposures, exposures, exposures.begin(), std::minus());
  project_mass(stage, exposures);
  add_scaled(-1, stage.data(), size, line.data());
  jacobian_.solve(line.data());
  return Step{state_, std::move(motion), mean_of(std::sqrt(dot(line.data(), line.data(), size)))};
}

std::optional<ImplicitFluid::Step> ImplicitFluid::try_step(const FluidScheme& scheme,
                                                           const FluidState& start, double length,
                                                           const FluidSupply& supply,
                                                           double tolerance, FluidMotion motion) {
  scheme_ = &scheme;
  start_ = &start;
  supply_ = &supply;
  scales_ = scales_of(start);
  work_slopes_ = scheme.work_slopes(start);
  length_ = alexander::diagonal * length;
  state_ = start;
  try {
    return take_stages(length, tolerance, std::move(motion));
  } catch (const Error&) {
    return std::nullopt;  // Shorter steps follow, and explicit ones name a true fault.
  }
}

}  // namespace nuboltz
