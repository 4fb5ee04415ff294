#include <nuboltz/eos/envelope_eos.hpp>
#include <nuboltz/flow/flow.hpp>
#include <nuboltz/flow/flow_cells.hpp>
#include <nuboltz/flow/flow_clusters.hpp>
#include <nuboltz/flow/self_force.hpp>
#include <nuboltz/fluid/metric_branch.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/fluid/outer_layers.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/threads.hpp>

namespace nuboltz {

using numerics::cube;
using numerics::square;

namespace {

double densest_at_walls(const Mesh& mesh, const std::vector<FlowCell>& cells) {
  double densest = 0;
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    for (Index face = 0; face < 2 * mesh.dimension(); ++face) {
      if (mesh.is_on_wall({cell, face / 2, face % 2}) &&
          mesh.geometry().boundary(face / 2, face % 2) == Boundary::vacuum) {
        densest = std::max(densest, cells[cell].density);
      }
    }
  }
  return reduced(mesh.comm(), densest, MPI_MAX);
}

}  // namespace

Flow::Flow(const Eos& eos, const Mesh& mesh, double km, const FlowSettings& settings)
    : eos_(eos),
      settings_(settings),
      mesh_(mesh, km),
      clusters_(mesh_.mesh(), {settings.merges ? constants::pi / 2 : 0,
                               settings.is_radiative ? 1 : 0.75, true, settings.is_radiative}),
      equations_(mesh_, eos),
      gravity_(settings.gravitates ? std::make_unique<Xcfc>(mesh_) : nullptr) {
  state_.conserved.resize(mesh.own_cells());
  state_.cells.resize(mesh.own_cells());
  state_.metric.cells.resize(mesh.own_cells());
  for (Index face = 0; face < 2 * mesh.dimension(); ++face) {
    if (mesh.geometry().boundary(face / 2, face % 2) == Boundary::inflow) {
      state_.held.resize(mesh.own_cells());
    }
  }
}

void Flow::take_densities(const std::vector<FlowCell>& cells) {
  state_.cells = cells;
  for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
    state_.conserved[cell] =
        conserved_of(cells[cell], mesh_.place(cell), state_.metric.cells[cell].conformal_factor);
  }
}

// From flat space the iterates rise towards the weaker of two solutions, or without bound.
void Flow::start(const std::vector<FlowCell>& cells, std::vector<CellMetric> metric) {
  constexpr int most_iterations = 500;
  constexpr double runaway = 10;
  state_.metric.cells = std::move(metric);
  state_.held = state_.held.empty() ? state_.held : cells;
  state_.is_isolated = densest_at_walls(mesh_.mesh(), cells) < 100 * settings_.atmosphere_density;
  for (int iteration = 0; gravity_ != nullptr; ++iteration) {
    take_densities(cells);
    MetricField solved = state_.metric;
    gravity_->solve_conformal_factor(sources_of(state_, {}), solved);
    Vector3 largest{};  // The conformal factor, its change, and whether that is large.
    for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
      const double before = state_.metric.cells[cell].conformal_factor;
      const double after = solved.cells[cell].conformal_factor;
      largest = {std::max(largest[0], before), std::max(largest[1], std::abs(after - before)),
                 is_same_field(after, before) ? largest[2] : 1};
    }
    reduce_in_place(mesh_.mesh().comm(), largest, MPI_MAX);
    if (largest[1] < 1e-11 ||
        (iteration == 0 && largest[2] == 0 && is_strong_field({largest.data(), 1}))) {
      break;
    }
    if (iteration == most_iterations || largest[0] > runaway) {
      throw InputError(
          "no conformally flat metric holds this matter: it is too dense for its size. Near the "
          "heaviest star, give the conformal factor that it had, on a mesh that resolves it");
    }
    state_.metric = std::move(solved);
  }
  take_densities(cells);
  light({});
  state_.books = {};
}

void Flow::light(std::span<const Exchange> radiation) {
  FlowState next = state_;
  settle(next, radiation);
  state_ = std::move(next);
}

double Flow::longest_step() const {
  constexpr double courant_along_one = 0.4;
  constexpr double courant_along_all = 0.7;
  std::vector<double> lapses(mesh_.own_cells());
  std::ranges::transform(state_.metric.cells, lapses.begin(), &CellMetric::lapse);
  mesh_.extend(lapses);
  double rate = 0;
  for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
    const CellMetric& metric = state_.metric.cells[cell];
    const double sound =
        std::sqrt(std::max(state_.cells[cell].thermodynamics.sound_speed_squared, 0.0));
    const Vector3 slopes = mesh_.gradient(lapses, cell);
    const Index cluster = clusters_.of(cell);
    double sum = 0;
    for (Index axis = 0; axis < mesh_.mesh().dimension(); ++axis) {
      const double width =
          mesh_.axis_of(cell, axis).width(mesh_.mesh().index(cell)[axis]) *
          mesh_.place(cell).flat.scale[axis] *
          (cluster == Clusters::none ? 1
                                     : static_cast<double>(clusters_.block(cluster).count[axis]));
      const double flow = std::abs(state_.cells[cell].motion[axis]);
      // Cold matter at rest is limited by the speed that it gains in falling through a cell.
      const double fall = std::sqrt(std::abs(slopes[axis]) * width);
      const double own = (metric.lapse * std::max((flow + sound) / (1 + flow * sound), fall) /
                              square(metric.conformal_factor) +
                          std::abs(metric.shift[axis])) /
                         width;
      sum += own;
      rate = std::max({rate, own / courant_along_one, sum / courant_along_all});
    }
  }
  return 1 / reduced(mesh_.mesh().comm(), rate, MPI_MAX);
}

FlowConserved Flow::conserved_in(Index cell, const Exchange& amount) const {
  FlowConserved conserved{
      0, amount.leptons / gravity_units::baryons, {}, amount.energy / gravity_units::energy, {}};
  for (Index axis = 0; axis < 3; ++axis) {
    conserved.momentum[axis] = square(state_.metric.cells[cell].conformal_factor) *
                               mesh_.place(cell).levers[axis] * amount.momentum[axis] /
                               gravity_units::energy;
  }
  return conserved;
}

double Flow::stress_in(const FlowState& state, Index cell) const {
  return gravity_source(state.cells[cell].stress_energy(), mesh_.place(cell).flat.volume,
                        state.metric.cells[cell].conformal_factor)
      .stress;
}

std::vector<MetricSource> Flow::sources_of(const FlowState& state,
                                           std::span<const Exchange> radiation) const {
  std::vector<MetricSource> sources(mesh_.own_cells());
  for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
    FlowConserved all = radiation.empty() ? FlowConserved{} : conserved_in(cell, radiation[cell]);
    const double stress = all.energy + stress_in(state, cell);
    all.add(1, state.conserved[cell]);
    sources[cell] = {all.mass + all.energy, flat_momentum(all, mesh_.place(cell)), stress};
  }
  return sources;
}

void Flow::fill_atmosphere(FlowState& state, Index cell) const {
  const CellPlace& place = mesh_.place(cell);
  const CellMetric& metric = state.metric.cells[cell];
  const double least = settings_.atmosphere_density / gravity_units::density * place.flat.volume *
                       cube(square(metric.conformal_factor));
  if (least == 0 || !(state.conserved[cell].mass < least * (1 - 1e-9))) {
    return;
  }
  FlowCell& matter = state.cells[cell];
  matter.density = settings_.atmosphere_density;
  matter.velocity = 0;
  matter.motion = {};
  matter.thermodynamics =
      with_fuel(eos_, matter.fuel, [&](const Eos& own) { return own.at(matter.point()); });
  state.books.atmosphere.add(-1, totals_of(state.conserved[cell], place, metric));
  state.conserved[cell] = conserved_of(matter, place, metric.conformal_factor);
  state.books.atmosphere.add(1, totals_of(state.conserved[cell], place, metric));
  ++state.books.topped_cells;
}

void Flow::recover(FlowState& state) const {
  if (settings_.is_radiative) {
    share_within(clusters_, mesh_, state);
  }
  const EosRanges ranges = eos_.ranges();
  const auto recover_cell = [&](Index cell, Index /*thread*/) {
    FlowCell& matter = state.cells[cell];
    try {
      matter = recovered_cell(eos_, ranges, state.conserved[cell], mesh_.place(cell),
                              state.metric.cells[cell].conformal_factor, matter);
    } catch (const Error& error) {
      const bool is_empty = !(state.conserved[cell].mass > 0) && settings_.atmosphere_density == 0;
      throw Error("the fluid in ", mesh_.mesh().describe(cell), ": ", error.what(),
                  "; it last had density ", matter.density, " g/cm^3, temperature ",
                  matter.point().temperature, " MeV, electron fraction ", matter.electron_fraction,
                  ", velocity ", joined(matter.motion, ","),
                  is_empty ? ". A surface needs -atmosphere_density" : "");
    }
  };
  failing_together(mesh_.mesh().comm(), [&] {
    for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
      fill_atmosphere(state, cell);
    }
    share_entries(settings_.threads, mesh_.own_cells(), recover_cell);
  });
}

void Flow::settle(FlowState& state, std::span<const Exchange> radiation) {
  if (gravity_ == nullptr) {
    recover(state);
    return;
  }
  std::vector<MetricSource> sources = sources_of(state, radiation);
  bool is_finite = true;
  for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
    sources[cell].energy_slope = -2 * stress_in(state, cell);
    is_finite = is_finite && std::isfinite(sources[cell].energy);
  }
  // A cell that has lost its numbers can say more than the solver that it would break.
  if (reduced(mesh_.mesh().comm(), is_finite ? 1 : 0, MPI_MIN) == 0) {
    recover(state);
  }
  const std::vector<CellMetric> before = state.metric.cells;
  gravity_->solve_conformal_factor(sources, state.metric);
  for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
    state.conserved[cell].energy +=
        sources[cell].energy_slope *
        std::log(state.metric.cells[cell].conformal_factor / before[cell].conformal_factor);
  }
  recover(state);
  gravity_->solve_lapse_and_shift(sources_of(state, radiation), state.metric);
}

Vector3 Flow::find_rates(const FlowState& state, FlowRates& rates) {
  equations_.find_rates(state, rates);
  if (!settings_.is_radiative) {
    slow_within(clusters_, mesh_, state.conserved, rates.cells);
  }
  return gravity_ != nullptr ? remove_self_force(mesh_, state, rates) : Vector3{};
}

// The predictor's metric is right to second order, so it serves for the end of the step too.
void Flow::step(double length, std::span<const Exchange> radiation) {
  auto& [predicted, next] = stages_;
  const Vector3 first_force = find_rates(state_, rates_[0]);
  predicted = state_;
  for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
    predicted.conserved[cell].add(length, rates_[0].cells[cell]);
  }
  settle(predicted, radiation);
  const Vector3 second_force = find_rates(predicted, rates_[1]);
  next = predicted;
  next.books = state_.books;
  for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
    FlowConserved& conserved = next.conserved[cell] = state_.conserved[cell];
    conserved.add(length / 2, rates_[0].cells[cell]);
    conserved.add(length / 2, rates_[1].cells[cell]);
    conserved.energy -= (stress_in(state_, cell) + stress_in(predicted, cell)) *
                        std::log(next.metric.cells[cell].conformal_factor /
                                 state_.metric.cells[cell].conformal_factor);
  }
  recover(next);
  for (const FlowRates& rates : rates_) {
    next.books.outflow.add(length / 2, rates.outflow);
    next.books.ejected_energy += length / 2 * rates.ejected_energy;
  }
  for (Index direction = 0; direction < 3; ++direction) {
    next.removed_momentum[direction] +=
        length / 2 * (first_force[direction] + second_force[direction]);
  }
  next.books.cold_cells += static_cast<double>(std::ranges::count_if(
      next.cells, [](const FlowCell& cell) { return cell.thermodynamics.is_unreachable; }));
  std::swap(state_, next);
}

void Flow::deposit(std::span<const Exchange> gains) {
  FlowState& next = stages_[1] = state_;
  bool has_changed = !gains.empty();
  failing_together(mesh_.mesh().comm(), [&] {
    for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
      FlowConserved& conserved = next.conserved[cell];
      conserved.add(1, gains.empty() ? FlowConserved{} : conserved_in(cell, gains[cell]));
      FlowCell& matter = next.cells[cell];
      const double heat = total_of(matter.fuel) > 0 ? burn_cell(eos_, matter) : 0;
      if (matter.fuel != state_.cells[cell].fuel) {
        const double energy = heat / gravity_units::specific_energy * conserved.mass;
        conserved.energy += energy;
        next.books.burnt_energy += next.metric.cells[cell].lapse * energy;
        std::ranges::transform(running_sums(matter.fuel), conserved.fuel.begin(),
                               [&](double sum) { return sum * conserved.mass; });
        has_changed = true;
      }
    }
  });
  if (reduced(mesh_.mesh().comm(), has_changed ? 1 : 0, MPI_MAX) > 0) {
    recover(next);
    std::swap(state_, next);
  }
}

std::vector<Frame> Flow::frames(bool at_faces) const {
  std::vector<Frame> frames;
  for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
    const auto& [lapse, psi, shift] = state_.metric.cells[cell];
    Vector3 passing = state_.cells[cell].motion;
    for (Index axis = 0;
         axis < mesh_.mesh().dimension() && at_faces && !rates_[1].velocities.empty(); ++axis) {
      passing[axis] = (rates_[0].velocities[cell][axis] + rates_[1].velocities[cell][axis]) / 2;
    }
    frames.push_back({lapse,
                      psi,
                      {psi * psi * shift[0], psi * psi * shift[1], psi * psi * shift[2]},
                      dot(passing, passing) < 1 ? passing : state_.cells[cell].motion});
  }
  return frames;
}

double Flow::core_radius() const {
  double radius = 0;
  for (const Index cell : clusters_.members()) {
    const Geometry& geometry = mesh_.mesh().geometry_of(cell);
    const Block& block = clusters_.block(clusters_.of(cell));
    if (settings_.is_radiative && is_round(geometry, block)) {
      radius = std::max(radius, geometry.faces(0)[block.first[0] + 1]);
    }
  }
  return reduced(mesh_.mesh().comm(), radius, MPI_MAX);
}

std::array<double, 2> Flow::angular_momenta(std::span<const Exchange> radiation) const {
  std::array<double, 2> sums{};
  for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
    sums[0] += totals_of(state_.conserved[cell], mesh_.place(cell), {}).angular_momentum;
    sums[1] +=
        totals_of(conserved_in(cell, radiation[cell]), mesh_.place(cell), {}).angular_momentum;
  }
  reduce_in_place(mesh_.mesh().comm(), sums, MPI_SUM);
  return sums;
}

FlowTotals Flow::totals(std::span<const Exchange> radiation) {
  FlowTotals sum;
  for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
    const auto totals_in = [&](const FlowConserved& conserved) {
      return totals_of(conserved, mesh_.place(cell), state_.metric.cells[cell]);
    };
    sum.add(1, totals_in(state_.conserved[cell]));
    sum.energy += radiation.empty() ? 0 : totals_in(conserved_in(cell, radiation[cell])).energy;
  }
  sum = reduced_struct(mesh_.mesh().comm(), sum, MPI_SUM);
  if (gravity_ != nullptr) {
    // The metric has not followed the last deposit.
    std::vector<MetricSource> sources = sources_of(state_, radiation);
    for (MetricSource& source : sources) {
      source.energy_slope = -2 * source.stress;
    }
    MetricField metric = state_.metric;
    sum.energy = gravity_->solve_conformal_factor(sources, metric);
  }
  return sum;
}

}  // namespace nuboltz
