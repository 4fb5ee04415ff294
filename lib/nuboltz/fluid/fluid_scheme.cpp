#include <nuboltz/fluid/fluid_scheme.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/recovery.hpp>

namespace nuboltz {

FluidScheme::FluidScheme(const Eos& eos, Shells shells)
    : eos_(&eos),
      shells_(std::move(shells)),
      hydrodynamics_(shells_),
      gravity_(make_gravity(shells_.is_planar ? "none" : "cfc", shells_)) {}

FluidRates FluidScheme::rates(const FluidState& state, const FluidSupply& supply) const {
  const RadialMetric faces = gravity_->at_faces(state.metric);
  FluidRates rates = hydrodynamics_.rates(state, faces, hydrodynamics_.reconstruct(state, faces));
  for (std::size_t cell = 0; cell < supply.size(); ++cell) {
    rates.cells[cell].add(state.conserved[cell].mass, supply[cell]);
  }
  return rates;
}

void FluidScheme::book(double length, const FluidState& at, const FluidRates& rates,
                       FluidBooks& books, FluidMotion& motion) {
  books.outflow.baryons += length * rates.outflow.mass * gravity_units::baryons;
  books.outflow.electrons += length * rates.outflow.electrons * gravity_units::baryons;
  books.outflow.energy += length * rates.outflow.energy * gravity_units::energy;
  for (std::size_t cell = 0; cell < rates.velocities.size(); ++cell) {
    motion.exposures[cell] += length * at.conserved[cell].mass;
    motion.distances[cell] += length * rates.velocities[cell];
  }
  motion.velocities = rates.velocities;
}

double FluidScheme::stress_in(const FluidState& state, Index cell) const {
  return gravity_source(state.cells[cell].stress_energy(), shells_.volumes[cell],
                        state.metric.conformal_factor[cell])
      .stress;
}

std::vector<double> FluidScheme::work_slopes(const FluidState& state) const {
  std::vector<double> slopes(shells_.cells());
  for (Index cell = 0; cell < shells_.cells(); ++cell) {
    slopes[cell] = -2 * stress_in(state, cell);
  }
  return slopes;
}

std::vector<GravitySource> FluidScheme::with_matter(std::vector<GravitySource> sources,
                                                    const FluidState& state) const {
  for (Index cell = 0; cell < shells_.cells(); ++cell) {
    sources[cell].energy += state.conserved[cell].mass + state.conserved[cell].energy;
    sources[cell].momentum += state.conserved[cell].momentum;
    sources[cell].stress += stress_in(state, cell);
  }
  return sources;
}

double FluidScheme::adm_mass(const FluidState& state, std::vector<GravitySource> radiation) const {
  std::vector<GravitySource> sources = with_matter(std::move(radiation), state);
  std::vector<double> slopes(sources.size());
  std::ranges::transform(sources, slopes.begin(),
                         [](const auto& source) { return -2 * source.stress; });
  RadialMetric metric = state.metric;
  gravity_->solve_conformal_factor(sources, metric, slopes);
  for (std::size_t cell = 0; cell < sources.size(); ++cell) {
    sources[cell].energy += slopes[cell] * std::log(metric.conformal_factor[cell] /
                                                    state.metric.conformal_factor[cell]);
  }
  return gravity_->mass(sources, metric);
}

void FluidScheme::recover(FluidState& state) const {
  const EosRanges ranges = eos_->ranges();
  for (Index cell = 0; cell < shells_.cells(); ++cell) {
    FluidCell& matter = state.cells[cell];
    try {
      matter = recovered_cell(*eos_, ranges, state.conserved[cell], shells_.volumes[cell],
                              state.metric.conformal_factor[cell], matter);
    } catch (const Error& error) {
      throw Error("fluid cell ", cell, " at ", midpoint(shells_.faces, cell), " km: ", error.what(),
                  "; it last had density ", matter.density, " g/cm^3, temperature ",
                  matter.point().temperature, " MeV, electron fraction ", matter.electron_fraction,
                  ", velocity ", matter.velocity);
    }
  }
}

void FluidScheme::settle(FluidState& state, std::span<const double> energy_slopes) const {
  const std::vector<GravitySource> sources = with_matter(state.radiation, state);
  // A cell that has lost its numbers can say more than the solver that it would break.
  if (!std::ranges::all_of(sources, [](const auto& source) {
        return std::isfinite(source.energy + source.momentum);
      })) {
    recover(state);
  }
  const std::vector<double> before = state.metric.conformal_factor;
  gravity_->solve_conformal_factor(sources, state.metric, energy_slopes);
  for (std::size_t cell = 0; cell < energy_slopes.size(); ++cell) {
    state.conserved[cell].energy +=
        energy_slopes[cell] * std::log(state.metric.conformal_factor[cell] / before[cell]);
  }
  recover(state);
  gravity_->solve_lapse_and_shift(with_matter(state.radiation, state), state.metric);
}

}  // namespace nuboltz
