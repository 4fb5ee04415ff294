#include <nuboltz/momentum/species.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/stationary/implicit_matter.hpp>
#include <nuboltz/stationary/upwind_sweep.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

/// Adds the derivative of a kernel's term by ln T, for an isotropic f. Only the direction that
/// takes energy from the matter depends on it, by its Boltzmann factor; see DetailedBalance.
NUBOLTZ_VECTORISED void add_kernel_response(const Kernel& kernel, std::span<const double> energies,
                                            double temperature, const double* f, double* slopes) {
  const double* partner = f + kernel.partner * kernel.bins;
  const double* own = f + kernel.species * kernel.bins;
  double* slope = slopes + kernel.species * kernel.bins;
  const double coldness = 1 / temperature;
  for (Index other = 0; other < kernel.bins; ++other) {
    const double* gain = &kernel.gain[kernel.entry(0, other, 0)];
    const double* loss = &kernel.loss[kernel.entry(0, other, 0)];
    const double given = kernel.sign() * energies[other];
    const double gaining = kernel.kind == Kernel::Kind::pair ? 1 - partner[other] : partner[other];
#pragma omp simd
    for (Index bin = 0; bin < kernel.bins; ++bin) {
      const double gap = coldness * (energies[bin] - given);
      slope[bin] += larger(gap, 0) * (1 - own[bin]) * gaining * gain[bin] +
                    smaller(gap, 0) * own[bin] * (1 - gaining) * loss[bin];
    }
  }
}

/// A share of the way between two positive values, in their logarithm.
double along(double from, double to, double share) {
  return std::clamp(from * std::pow(to / from, share), std::min(from, to), std::max(from, to));
}

MatterPair unknowns_of(const EosPoint& point) {
  return {std::log(point.temperature), point.electron_fraction};
}

}  // namespace

ImplicitMatter::ImplicitMatter(Equation& equation, Environment& environment)
    : equation_(equation),
      environment_(environment),
      eos_(*environment.source().eos()),
      ranges_(eos_.ranges()),
      balance_(equation.space().momentum.energy),
      weights_(exchange_weights(equation.space().momentum)),
      unknowns_(2 * equation.space().mesh.own_cells()),
      earlier_gains_(equation.space().mesh.own_cells()) {
  // Round-off must not take a saturated cell out of the EOS.
  constexpr double margin = 1e-9;
  ranges_.electron_fraction = {ranges_.electron_fraction.lower + margin,
                               ranges_.electron_fraction.upper - margin};
  advected_ = unaided_ = gains_ = start_ = held_ = residuals_ = earlier_gains_;
}

void ImplicitMatter::begin_step() {
  const std::optional<Passage>& passage = environment_.passage();
  initial_ = environment_.background().matter;
  ends_ = {passage ? passage->start : points_of(initial_), points_of(initial_)};
  densities_.resize(ends_[0].size());
  coldest_.resize(ends_[0].size());
  absorption_.assign(ends_[0].size(), {});
  std::ranges::fill(earlier_gains_, MatterPair{});
  supplied_ = earlier_gains_;
  for (Index cell = 0; cell < std::ssize(supplied_); ++cell) {
    // The temperature of a cell that was or gets cold, ahead of a shock, is no guide to its way.
    constexpr double largest_ratio = 8;
    const double hotter = std::max(ends_[0][cell].temperature, ends_[1][cell].temperature);
    for (std::vector<EosPoint>& end : ends_) {
      end[cell].temperature = std::max(end[cell].temperature, hotter / largest_ratio);
    }
    coldest_[cell] =
        std::log(std::max(ranges_.temperature.lower, passage ? hotter / (2 * largest_ratio) : 0));
    unknowns_[2 * cell] = std::log(ends_[0][cell].temperature);
    unknowns_[2 * cell + 1] = ends_[0][cell].electron_fraction;
    if (passage) {
      const Exchange& gain = passage->supplied[cell];
      const Vector3& velocity = passage->mean_velocities[cell];
      const double baryons = ends_[1][cell].density / constants::atomic_mass_unit *
                             equation_.streaming().final_mass(cell)[0] *
                             std::pow(equation_.space().units.length_in_cm, 3);
      supplied_[cell] = {
          (gain.energy - dot(velocity, gain.momentum)) /
              (std::sqrt(1 - dot(velocity, velocity)) * constants::erg_per_mev * baryons),
          gain.leptons / baryons};
    }
  }
}

void ImplicitMatter::end_step() { environment_.show_matter(std::move(initial_)); }

void ImplicitMatter::end_part() {
  for (std::size_t entry = 0; entry < 2 * start_.size(); ++entry) {
    const auto of = [&](std::vector<MatterPair>& pairs) -> double& {
      return pairs[entry / 2][entry % 2];
    };
    of(earlier_gains_) = of(start_) + of(gains_) - of(unaided_);
  }
}

MatterPair ImplicitMatter::travel(Index cell) const {
  return {std::log(ends_[1][cell].temperature / ends_[0][cell].temperature),
          ends_[1][cell].electron_fraction - ends_[0][cell].electron_fraction};
}

void ImplicitMatter::follow_passage(double share) {
  for (Index entry = 0; entry < std::ssize(unknowns_); ++entry) {
    unknowns_[entry] += share * travel(entry / 2)[entry % 2];
  }
}

void ImplicitMatter::begin_stage(double path, double elapsed, double reach) {
  path_ = path;
  elapsed_ = elapsed;
  for (std::size_t cell = 0; cell < start_.size(); ++cell) {
    const EosPoint& from = ends_[0][cell];
    const EosPoint& to = ends_[1][cell];
    densities_[cell] = along(from.density, to.density, elapsed);
    unaided_[cell] = MatterEquation::amounts_at(
        eos_, {densities_[cell], along(from.temperature, to.temperature, elapsed),
               std::lerp(from.electron_fraction, to.electron_fraction, std::min(elapsed, 1.0))});
    for (const Index amount : {0, 1}) {
      unaided_[cell][amount] -= elapsed * supplied_[cell][amount];
      start_[cell][amount] =
          unaided_[cell][amount] + earlier_gains_[cell][amount] + reach * gains_[cell][amount];
    }
  }
}

EosPoint ImplicitMatter::point_at(Index cell, const MatterPair& unknowns) const {
  return {
      densities_[cell],
      std::clamp(std::exp(unknowns[0]), ranges_.temperature.lower, ranges_.temperature.upper),
      std::clamp(unknowns[1], ranges_.electron_fraction.lower, ranges_.electron_fraction.upper)};
}

double ImplicitMatter::potential_at(const EosPoint& point, double second_unknown) const {
  constexpr double slope = 20;  // Of the potential over T; about that of free nucleons.
  return eos_.neutrino_potential(point) +
         slope * point.temperature * (second_unknown - point.electron_fraction);
}

Index ImplicitMatter::saturated_cells() const {
  Index count = 0;
  for (std::size_t entry = 1; entry < unknowns_.size(); entry += 2) {
    count += ranges_.electron_fraction.contains(unknowns_[entry]) ? 0 : 1;
  }
  return count;
}

double ImplicitMatter::nudge_at(const MatterPair& unknowns, Index unknown, double size) const {
  const MatterPair highest{std::log(ranges_.temperature.upper), ranges_.electron_fraction.upper};
  return unknowns[unknown] + size < highest[unknown] ? size : -size;
}

void ImplicitMatter::confine() {
  for (std::size_t entry = 0; entry < unknowns_.size(); entry += 2) {
    unknowns_[entry] =
        std::clamp(unknowns_[entry], coldest_[entry / 2], std::log(ranges_.temperature.upper));
  }
}

void ImplicitMatter::move(Index cell) {
  double* own = &unknowns_[2 * cell];
  if (!std::isfinite(own[0] + own[1])) {
    return;  // The iteration reports it, on all ranks together.
  }
  own[0] = std::clamp(own[0], coldest_[cell], std::log(ranges_.temperature.upper));
  const EosPoint point = point_at(cell, {own[0], own[1]});
  held_[cell] = {MatterEquation::amounts_at(eos_, point)[0], own[1]};
  CellRates& rates = environment_.cache().rates()[cell];
  const Absorption& fit = absorption_[cell];
  for (Index group = 0; group < rates.groups(); ++group) {
    constexpr double farthest = 10;
    const double shift = fit.slopes[0][group] * (own[0] - fit.origin[0]) +
                         fit.slopes[1][group] * (own[1] - fit.origin[1]);
    rates.absorption[group] =
        shift == 0 ? fit.opacity[group]
                   : fit.opacity[group] * std::exp(std::clamp(shift, -farthest, farthest));
  }
  balance_.set_emission(point.temperature, potential_at(point, own[1]), rates);
  balance_.set_kernels(point.temperature, rates);
}

void ImplicitMatter::find_slopes(const std::vector<Index>& cells) {
  const PhaseSpace& space = equation_.space();
  for (const Index unknown : {0, 1}) {
    std::vector<EosPoint> nudged;
    for (Index cell = 0; cell < std::ssize(absorption_); ++cell) {
      MatterPair beside = absorption_[cell].origin;
      beside[unknown] += nudge_at(beside, unknown, 1e-3);
      nudged.push_back(point_at(cell, beside));
    }
    environment_.show_matter(matter_of(nudged));
    failing_together(space.mesh.comm(), [&] {
      for (const Index cell : cells) {
        Absorption& fit = absorption_[cell];
        const double distance = unknowns_of(nudged[cell])[unknown] - fit.origin[unknown];
        fit.slopes[unknown] =
            environment_.source().rates(space, environment_.background(), cell, false).absorption;
        std::ranges::transform(fit.slopes[unknown], fit.opacity, fit.slopes[unknown].begin(),
                               [&](double beside, double own) {
                                 return beside > 0 && own > 0 ? std::log(beside / own) / distance
                                                              : 0;
                               });
        fit.slopes_origin = fit.origin;
      }
    });
  }
}

// The kernels are dear, so both stages share those of the middle of the passage.
void ImplicitMatter::update_rates() {
  constexpr double reach_of_slopes = 0.1;  // In ln T or Ye.
  std::vector<EosPoint> points;
  std::vector<EosPoint> middles;
  for (Index cell = 0; cell < std::ssize(held_); ++cell) {
    MatterPair own{unknowns_[2 * cell], unknowns_[2 * cell + 1]};
    points.push_back(point_at(cell, own));
    for (const Index unknown : {0, 1}) {
      own[unknown] += (0.5 - elapsed_) * travel(cell)[unknown];
    }
    middles.push_back(point_at(cell, own));
    middles.back().density = along(ends_[0][cell].density, ends_[1][cell].density, 0.5);
  }
  environment_.show_matter(matter_of(middles));
  environment_.cache().update_kernels(environment_.background());
  environment_.show_matter(matter_of(points));
  environment_.cache().update_opacities(environment_.background());
  equation_.streaming().set_opacity(equation_.opacity());

  std::vector<Index> outdated;
  for (Index cell = 0; cell < std::ssize(held_); ++cell) {
    Absorption& fit = absorption_[cell];
    fit.origin = unknowns_of(points[cell]);
    fit.opacity = equation_.rates()[cell].absorption;
    if (fit.slopes[0].empty() ||
        std::hypot(fit.origin[0] - fit.slopes_origin[0], fit.origin[1] - fit.slopes_origin[1]) >
            reach_of_slopes) {
      outdated.push_back(cell);
    }
  }
  find_slopes(outdated);
}

double ImplicitMatter::baryons_per_path(Index cell) const {
  return densities_[cell] / constants::atomic_mass_unit *
         equation_.streaming().final_mass(cell)[0] / path_;
}

double ImplicitMatter::inflow(Index cell, Index side) const {
  const std::optional<Passage>& passage = environment_.passage();
  return passage ? passage->inflows[cell][side] * path_ / equation_.streaming().duration() : 0;
}

void ImplicitMatter::follow_flow() {
  if (!environment_.passage()) {
    return;
  }
  const Mesh& mesh = equation_.space().mesh;
  std::vector<MatterPair> departures(mesh.own_cells() + mesh.ghosts().size());
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    const MatterPair own{std::max(unknowns_[2 * cell], coldest_[cell]), unknowns_[2 * cell + 1]};
    if (std::isfinite(own[0] + own[1])) {
      const MatterPair held{MatterEquation::amounts_at(eos_, point_at(cell, own))[0], own[1]};
      for (const Index amount : {0, 1}) {
        departures[cell][amount] =
            held[amount] - unaided_[cell][amount] - elapsed_ * supplied_[cell][amount];
      }
    }
  }
  mesh.fill_ghosts(departures.data(), departures.data() + mesh.own_cells(), sizeof(MatterPair));
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    advected_[cell] = {};
    for (Index entry = 0; entry < 4; ++entry) {
      const auto [side, amount] = std::pair{entry / 2, entry % 2};
      advected_[cell][amount] +=
          inflow(cell, side) *
          (departures[mesh.neighbour(cell, 0, side)][amount] - departures[cell][amount]);
    }
  }
}

NUBOLTZ_VECTORISED MatterPair ImplicitMatter::taken_by(Index cell, const double* rate) const {
  const DirectionGrid& grid = equation_.space().momentum.directions;
  const Index groups = std::ssize(weights_[0]);
  MatterPair taken{};
  for (Index direction = 0; direction < grid.size(); ++direction, rate += groups) {
    const double mass = grid.solid_angle(direction) / (4 * constants::pi) *
                        contract(equation_.streaming().final_mass(cell), grid.direction(direction));
    taken[0] += mass * dot(weights_[0].data(), rate, groups);
    taken[1] += mass * dot(weights_[1].data(), rate, groups);
  }
  return taken;
}

void ImplicitMatter::take_collisions(Index cell, const double* rate) {
  const MatterPair taken = taken_by(cell, rate);
  for (const Index amount : {0, 1}) {
    residuals_[cell][amount] =
        baryons_per_path(cell) *
            (start_[cell][amount] + advected_[cell][amount] - held_[cell][amount]) -
        taken[amount];
  }
}

void ImplicitMatter::take_error(std::span<const double> error) {
  for (Index cell = 0; cell < std::ssize(held_); ++cell) {
    const Index first = 2 * cell;
    const MatterPair own =
        MatterEquation::amounts_at(eos_, point_at(cell, {unknowns_[first], unknowns_[first + 1]}));
    const MatterPair off = MatterEquation::amounts_at(
        eos_,
        point_at(cell, {unknowns_[first] + error[first], unknowns_[first + 1] + error[first + 1]}));
    for (const Index amount : {0, 1}) {
      residuals_[cell][amount] = baryons_per_path(cell) * (off[amount] - own[amount]);
    }
  }
}

ImplicitMatter::Response ImplicitMatter::response(Index cell, const double* f) const {
  const MomentumGrid& momentum = equation_.space().momentum;
  const std::vector<double>& energies = momentum.energy.energies();
  const CellRates& rates = equation_.rates()[cell];
  const MatterPair unknowns{unknowns_[2 * cell], unknowns_[2 * cell + 1]};
  const EosPoint point = point_at(cell, unknowns);
  const double energy = MatterEquation::amounts_at(eos_, point)[0];
  const double potential = potential_at(point, unknowns[1]);

  Response result{{{{}, {0, 1}}}, {}, {}};
  for (const Index unknown : {0, 1}) {
    const double nudge = nudge_at(unknowns, unknown, 1e-5);
    MatterPair nudged = unknowns;
    nudged[unknown] += nudge;
    const EosPoint beside = point_at(cell, nudged);
    result.held[0][unknown] = (MatterEquation::amounts_at(eos_, beside)[0] - energy) / nudge;
    const double heating = unknown == 0 ? 1 : 0;
    const double shift =
        (potential_at(beside, nudged[1]) - potential) / nudge - heating * potential;
    for (Index group = 0; group < momentum.groups(); ++group) {
      const double full = rates.equilibrium_f[group];
      result.rates[unknown].push_back(
          rates.absorption[group] * full * (1 - full) / point.temperature *
              (heating * energies[group % energies.size()] +
               lepton_charge(group / std::ssize(energies)) * shift) +
          rates.absorption[group] * absorption_[cell].slopes[unknown][group] * (full - f[group]));
    }
  }
  for (const Kernel& kernel : rates.kernels) {
    add_kernel_response(kernel, energies, point.temperature, f, result.rates[0].data());
  }
  // A table's energy can fall with temperature. Newton's step must still point the usual way.
  result.held[0][0] = std::max(result.held[0][0], 1e-4 * point.temperature);

  const double volume =
      four_volume(equation_.streaming(), cell, equation_.background().frames[cell]);
  const double capacity = baryons_per_path(cell) * (1 + inflow(cell, 0) + inflow(cell, 1));
  for (const Index row : {0, 1}) {
    for (const Index side : {lower_side, upper_side}) {
      result.upstream[side][row] =
          -baryons_per_path(cell) * inflow(cell, side) * result.held[row][row];
    }
    result.held[row] = {capacity * result.held[row][0], capacity * result.held[row][1]};
    std::ranges::transform(result.rates[row], result.rates[row].begin(),
                           [=](double slope) { return volume * slope; });
  }
  return result;
}

void ImplicitMatter::settle(Index cell, const double* f, double* rate) {
  const DirectionGrid& grid = equation_.space().momentum.directions;
  const Index groups = std::ssize(weights_[0]);
  take_collisions(cell, rate);
  const Response slopes = response(cell, f);
  const auto step_for = [&](MatterSlopes matrix) {
    for (Index entry = 0; entry < 4; ++entry) {
      matrix[entry / 2][entry % 2] +=
          dot(weights_[entry / 2].data(), slopes.rates[entry % 2].data(), groups);
    }
    const MatterPair& lacking = residuals_[cell];
    const double determinant = matrix[0][0] * matrix[1][1] - matrix[0][1] * matrix[1][0];
    return determinant == 0
               ? MatterPair{}
               : MatterPair{(matrix[1][1] * lacking[0] - matrix[0][1] * lacking[1]) / determinant,
                            (matrix[0][0] * lacking[1] - matrix[1][0] * lacking[0]) / determinant};
  };
  MatterPair step = step_for(slopes.held);
  const double reached = held_[cell][1] + step[1];
  const double allowed =
      std::clamp(reached, ranges_.electron_fraction.lower, ranges_.electron_fraction.upper);
  if (allowed != reached) {
    residuals_[cell][1] += baryons_per_path(cell) * (held_[cell][1] - allowed);
    step = step_for({{{slopes.held[0][0], 0}, {0, 0}}});
  }
  const Vector4 mass = equation_.streaming().final_mass(cell);
  const double per_mass = 1 / mass[0];
  for (Index direction = 0; direction < grid.size(); ++direction) {
    for (const Index unknown : {0, 1}) {
      add_scaled(grid.isotropic(mass, direction) * per_mass * step[unknown],
                 slopes.rates[unknown].data(), groups, rate + direction * groups);
    }
  }
  const MatterPair taken = taken_by(cell, rate);
  gains_[cell] = {advected_[cell][0] - taken[0] / baryons_per_path(cell),
                  advected_[cell][1] - taken[1] / baryons_per_path(cell)};
}

}  // namespace nuboltz
