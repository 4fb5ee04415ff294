#include <nuboltz/momentum/species.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/stationary/implicit_matter.hpp>
#include <nuboltz/stationary/upwind_sweep.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

/// Adds the derivative of a kernel's term by ln T, for an isotropic f. Only the direction that
/// takes energy from the matter depends on it, by its Boltzmann factor; see DetailedBalance.
void add_kernel_response(const Kernel& kernel, std::span<const double> energies, double temperature,
                         const double* f, double* slopes) {
  const double* partner = f + kernel.partner * kernel.bins;
  for (Index other = 0; other < kernel.bins; ++other) {
    for (Index own = 0, group = kernel.species * kernel.bins; own < kernel.bins; ++own, ++group) {
      const Index entry = kernel.entry(0, other, own);
      const double gap = (energies[own] - kernel.sign() * energies[other]) / temperature;
      const double gaining =
          kernel.kind == Kernel::Kind::pair ? 1 - partner[other] : partner[other];
      slopes[group] += gap * (gap > 0 ? (1 - f[group]) * gaining * kernel.gain[entry]
                                      : f[group] * (1 - gaining) * kernel.loss[entry]);
    }
  }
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
      first_(equation.space().mesh.own_cells()) {
  // Round-off must not take a saturated cell out of the EOS.
  constexpr double margin = 1e-9;
  ranges_.electron_fraction = {ranges_.electron_fraction.lower + margin,
                               ranges_.electron_fraction.upper - margin};
  gains_ = start_ = held_ = residuals_ = first_;
}

void ImplicitMatter::begin_step() {
  initial_ = environment_.background().matter;
  for (Index cell = 0; const EosPoint& point : points_of(initial_)) {
    unknowns_[2 * cell] = std::log(point.temperature);
    unknowns_[2 * cell + 1] = point.electron_fraction;
    first_[cell++] = MatterEquation::amounts_at(eos_, point);
  }
}

void ImplicitMatter::end_step() { environment_.show_matter(std::move(initial_)); }

void ImplicitMatter::end_part() {
  for (std::size_t cell = 0; cell < start_.size(); ++cell) {
    first_[cell] = {start_[cell][0] + gains_[cell][0], start_[cell][1] + gains_[cell][1]};
  }
}

void ImplicitMatter::begin_stage(double path, double reach) {
  path_ = path;
  for (std::size_t cell = 0; cell < start_.size(); ++cell) {
    start_[cell] = {first_[cell][0] + reach * gains_[cell][0],
                    first_[cell][1] + reach * gains_[cell][1]};
  }
}

EosPoint ImplicitMatter::point_at(Index cell, const MatterPair& unknowns) const {
  return {
      environment_.background().matter.at("density")[cell],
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
    unknowns_[entry] = std::clamp(unknowns_[entry], std::log(ranges_.temperature.lower),
                                  std::log(ranges_.temperature.upper));
  }
}

void ImplicitMatter::move() {
  confine();
  for (Index cell = 0; cell < std::ssize(held_); ++cell) {
    const double* own = &unknowns_[2 * cell];
    if (!std::isfinite(own[0] + own[1])) {
      continue;  // The iteration reports it, on all ranks together.
    }
    const EosPoint point = point_at(cell, {own[0], own[1]});
    held_[cell] = {MatterEquation::amounts_at(eos_, point)[0], own[1]};
    CellRates& rates = environment_.cache().rates()[cell];
    const Absorption& fit = absorption_[cell];
    for (Index group = 0; group < rates.groups(); ++group) {
      constexpr double farthest = 10;
      const double shift = fit.slopes[0][group] * (own[0] - fit.origin[0]) +
                           fit.slopes[1][group] * (own[1] - fit.origin[1]);
      rates.absorption[group] =
          fit.opacity[group] * std::exp(std::clamp(shift, -farthest, farthest));
    }
    balance_.set_emission(point.temperature, potential_at(point, own[1]), rates);
    balance_.set_kernels(point.temperature, rates);
  }
}

void ImplicitMatter::fit_absorption(const std::vector<EosPoint>& points) {
  const PhaseSpace& space = equation_.space();
  const auto absorption_at = [&](const std::vector<EosPoint>& states, const auto& use) {
    environment_.show_matter(matter_of(states));
    failing_together(space.mesh.comm(), [&] {
      for (Index cell = 0; cell < std::ssize(states); ++cell) {
        use(absorption_[cell], states[cell],
            environment_.source().rates(space, environment_.background(), cell, false).absorption);
      }
    });
  };
  const auto unknowns_of = [](const EosPoint& point) {
    return MatterPair{std::log(point.temperature), point.electron_fraction};
  };
  absorption_.resize(points.size());
  absorption_at(points, [&](Absorption& fit, const EosPoint& point, std::vector<double> opacity) {
    fit = {unknowns_of(point), std::move(opacity), {}};
  });
  for (const Index unknown : {0, 1}) {
    std::vector<EosPoint> nudged;
    for (Index cell = 0; cell < std::ssize(points); ++cell) {
      MatterPair beside = absorption_[cell].origin;
      beside[unknown] += nudge_at(beside, unknown, 1e-3);
      nudged.push_back(point_at(cell, beside));
    }
    absorption_at(nudged, [&](Absorption& fit, const EosPoint& point,
                              const std::vector<double>& opacity) {
      const double distance = unknowns_of(point)[unknown] - fit.origin[unknown];
      std::ranges::transform(opacity, fit.opacity, std::back_inserter(fit.slopes[unknown]),
                             [&](double beside, double own) {
                               return beside > 0 && own > 0 ? std::log(beside / own) / distance : 0;
                             });
    });
  }
}

void ImplicitMatter::update_rates() {
  std::vector<EosPoint> points;
  for (Index cell = 0; cell < std::ssize(held_); ++cell) {
    points.push_back(point_at(cell, {unknowns_[2 * cell], unknowns_[2 * cell + 1]}));
  }
  fit_absorption(points);
  environment_.show_matter(matter_of(points));
  environment_.cache().update(environment_.background());
  equation_.streaming().set_opacity(equation_.opacity());
  move();
}

double ImplicitMatter::baryons_per_path(Index cell) const {
  return environment_.background().matter.at("density")[cell] / constants::atomic_mass_unit *
         equation_.streaming().coefficients(cell).mass[0] / path_;
}

MatterPair ImplicitMatter::taken_by(Index cell, const double* rate) const {
  const DirectionGrid& grid = equation_.space().momentum.directions;
  const Index groups = std::ssize(weights_[0]);
  MatterPair taken{};
  for (Index direction = 0; direction < grid.size(); ++direction, rate += groups) {
    const double mass =
        grid.solid_angle(direction) / (4 * constants::pi) *
        contract(equation_.streaming().coefficients(cell).mass, grid.direction(direction));
    taken[0] += mass * dot(weights_[0].data(), rate, groups);
    taken[1] += mass * dot(weights_[1].data(), rate, groups);
  }
  return taken;
}

void ImplicitMatter::take_collisions(Index cell, const double* rate) {
  const MatterPair taken = taken_by(cell, rate);
  for (const Index amount : {0, 1}) {
    residuals_[cell][amount] =
        baryons_per_path(cell) * (start_[cell][amount] - held_[cell][amount]) - taken[amount];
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

  Response result{{{{}, {0, 1}}}, {}};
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
      four_volume(equation_.streaming().coefficients(cell), equation_.background().frames[cell]);
  for (const Index row : {0, 1}) {
    result.held[row] = {baryons_per_path(cell) * result.held[row][0],
                        baryons_per_path(cell) * result.held[row][1]};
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
  const double per_mass = 1 / equation_.streaming().coefficients(cell).mass[0];
  for (Index direction = 0; direction < grid.size(); ++direction) {
    for (const Index unknown : {0, 1}) {
      add_scaled(per_mass * step[unknown], slopes.rates[unknown].data(), groups,
                 rate + direction * groups);
    }
  }
  const MatterPair taken = taken_by(cell, rate);
  gains_[cell] = {-taken[0] / baryons_per_path(cell), -taken[1] / baryons_per_path(cell)};
}

}  // namespace nuboltz
