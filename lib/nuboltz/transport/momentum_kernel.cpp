#include <cmath>
#include <nuboltz/momentum/bin_sums.hpp>
#include <nuboltz/support/small_products.hpp>
#include <nuboltz/transport/momentum_kernel.hpp>
#include <nuboltz/transport/stage_sums.hpp>

namespace nuboltz {
namespace {

NUBOLTZ_VECTORISED void set_sum(const double* left, const double* right, AlignedValues& sum) {
  for_each_strip(std::ssize(sum), [=, target = sum.data()](const auto strip) {
    strip.set(target, strip.of(left) + strip.of(right));
  });
}

NUBOLTZ_VECTORISED void add_net_flux(const BinShape shape, const TurningKernel& turning,
                                     const double* base, double* loss) {
  for_each_bin(shape, [=, net = turning.net_flux()](Index direction, Index group, Index bin) {
    loss[bin] = base[bin] + net(direction, group, bin);
  });
}

}  // namespace

MomentumKernel::MomentumKernel(const PhaseSpace& space, const Scheme& scheme)
    : momentum_(space.momentum),
      dimension_(space.mesh.dimension()),
      heating_(momentum_, scheme),
      turning_{TurningKernel(momentum_, polar_angle, scheme.reconstruction),
               TurningKernel(momentum_, azimuthal_angle, scheme.reconstruction)},
      mass_(momentum_.directions.size()),
      current_(space.bins_per_cell()) {
  limits_ = {mass_, current_, current_};
  mass_rate_ = frozen_outflow_ = heating_outflow_ = outflow_ = mass_;
  factors_.fill(mass_);
  anisotropic_ = stepped_ = loss_ = frozen_net_ = frozen_outgoing_ = current_;
}

/// The fast path for a cell without advection in momentum, whose mass is constant.
NUBOLTZ_VECTORISED void MomentumKernel::advance_plain_cell(const CellStep& cell, double* rate) {
  const DirectionGrid& grid = momentum_.directions;
  double* factor = factors_[2].data();
  if (std::exchange(plain_cell_, cell.coefficients) != cell.coefficients) {
    expand(cell.coefficients->mass, grid.linear_integrals(), grid.size(), factor);
    std::transform(factor, factor + grid.size(), factor, [](double mass) { return -1 / mass; });
  }
  for_each_bin(momentum_.shape(),
               [=, loss = cell.net_flux](Index direction, Index /*group*/, Index bin) {
                 rate[bin] = factor[direction] * loss[bin];
               });
}

NUBOLTZ_VECTORISED void MomentumKernel::set_masses(const CellStep& cell) {
  const DirectionGrid& grid = momentum_.directions;
  expand(cell.coefficients->mass_after(cell.start), grid.linear_integrals(), grid.size(),
         mass_.data());
  expand(cell.coefficients->mass_rate, grid.linear_integrals(), grid.size(), mass_rate_.data());
}

NUBOLTZ_VECTORISED void MomentumKernel::set_flows(const CellStep& cell) {
  const DirectionGrid& grid = momentum_.directions;
  if (cell.spatial_outflow != nullptr) {
    std::copy_n(cell.spatial_outflow, grid.size(), frozen_outflow_.begin());
  } else {
    spatial_outflow(*cell.coefficients, grid, dimension_, frozen_outflow_.data());
  }
  heating_.set_flows(cell.coefficients->heating, heating_outflow_.data());
  std::ranges::copy(heating_outflow_, outflow_.begin());
  for (TurningKernel& turning : turning_) {
    if (cell.coefficients->turns && turning.has_edges()) {
      turning.set_flows(cell.coefficients->turning, outflow_.data());
    }
  }
}

/// The largest share that an outflow takes in a step, of what the frozen one leaves in a bin.
NUBOLTZ_VECTORISED double MomentumKernel::load(double step, const AlignedValues& outflow) const {
  const double* mass = mass_.data();
  const double* mass_rate = mass_rate_.data();
  const double* frozen = frozen_outflow_.data();
  const double* flow = outflow.data();
  const Index directions = std::ssize(mass_);
  double most = 0;
#pragma omp simd reduction(max : most)
  for (Index direction = 0; direction < directions; ++direction) {
    const double left =
        mass[direction] + step * (smaller(mass_rate[direction], 0) - frozen[direction]);
    most = larger(most, step * flow[direction] / left);
  }
  return most;
}

/// What the frozen fluxes still take is held in reserve.
NUBOLTZ_VECTORISED void MomentumKernel::set_limits(const CellStep& cell, const double* f,
                                                   double remaining, double substep,
                                                   const AlignedValues& outflow) {
  constexpr double most_states = 1e30;  // Where nothing flows out.
  const BinShape shape = momentum_.shape();
  double* states = limits_.states.data();
  double* held = factors_[0].data();
  double* reserved = factors_[1].data();
  for_each_strip(shape.directions, [=, masses = mass_.data(), frozen = frozen_outflow_.data(),
                                    flow = outflow.data()](const auto strip) {
    const auto mass = strip.of(masses);
    const auto per_outflow = 1 / larger(substep * strip.of(flow), mass * (1 / most_states));
    strip.set(held, mass * per_outflow);
    strip.set(reserved, remaining * per_outflow);
    strip.set(states, strip.of(held) - strip.of(reserved) * strip.of(frozen));
  });
  for_each_bin(shape, [=, outgoing = cell.outgoing_flux, least = limits_.least.data(),
                       most = limits_.most.data()](Index direction, Index /*group*/, Index bin) {
    const double particles = held[direction] * f[bin] - reserved[direction] * outgoing[bin];
    least[bin] = larger(0, 1 - (states[direction] - particles));
    most[bin] = larger(0, smaller(particles, 1));
  });
}

void MomentumKernel::freeze_heating(CellStep& cell) {
  const Index directions = std::ssize(mass_);
  set_limits(cell, cell.f, cell.step, cell.step, heating_outflow_);
  heating_.add_loss({cell.f, cell.root_opacity, mass_.data(), limits_, 1}, cell.net_flux,
                    frozen_net_.data());
  heating_.add_outgoing(cell.f, heating_outflow_.data(), cell.outgoing_flux,
                        frozen_outgoing_.data());
  cell.net_flux = frozen_net_.data();
  cell.outgoing_flux = frozen_outgoing_.data();
  add_scaled(1, heating_outflow_.data(), directions, frozen_outflow_.data());
  add_scaled(-1, heating_outflow_.data(), directions, outflow_.data());
}

/// The frozen fluxes do not follow a change that all directions share. Neither may the angular
/// fluxes that balance them, or the cells at the origin become first order.
NUBOLTZ_VECTORISED const double* MomentumKernel::without_isotropic_change(const double* initial,
                                                                          const double* f) {
  const BinShape shape = momentum_.shape();
  double* change = stepped_.data();
  double* result = anisotropic_.data();
  weighted_sums<1>(shape, mass_.data(), change,
                   [=](const auto place) { return place.of(f) - place.of(initial); });
  for_each_bin(shape, [=, per_mass = 1 / total_of(mass_.data(), shape.directions)](
                          Index /*direction*/, Index group, Index bin) {
    result[bin] = f[bin] - per_mass * change[group];
  });
  return result;
}

/// Returns the loss with the azimuth's part.
const double* MomentumKernel::set_turning_fluxes(const CellStep& cell, const double* f,
                                                 const double* loss) {
  const double* turned = f == cell.f ? f : without_isotropic_change(cell.f, f);
  for (const Index angle : {polar_angle, azimuthal_angle}) {
    if (turning_[angle].has_edges()) {
      const double* step = cell.turning_step[angle];
      if (step != nullptr) {
        set_sum(turned, step, stepped_);
      }
      turning_[angle].set_fluxes(step != nullptr ? stepped_.data() : turned, limits_);
    }
  }
  if (!turning_[azimuthal_angle].has_edges()) {
    return loss;
  }
  add_net_flux(momentum_.shape(), turning_[azimuthal_angle], loss, loss_.data());
  return loss_.data();
}

/// Advances the mass by a substep, and adds the change of f, over the whole step, to the rate.
NUBOLTZ_VECTORISED void MomentumKernel::apply_loss(const CellStep& cell, const double* f,
                                                   const double* loss, Index done, Index substeps,
                                                   double* rate) {
  const BinShape shape = momentum_.shape();
  const double share = 1 / static_cast<double>(substeps);
  const double* mass_rate = mass_rate_.data();
  double* factor = factors_[2].data();
  for_each_strip(shape.directions,
                 [=, mass = mass_.data(), substep = share * cell.step](const auto strip) {
                   strip.add(mass, substep * strip.of(mass_rate));
                   strip.set(factor, -share / strip.of(mass));
                 });
  const auto apply = [&](const auto bracket) {
    const auto change = [=](Index direction, Index group, Index bin) {
      return factor[direction] * (bracket(direction, group, bin) + mass_rate[direction] * f[bin]);
    };
    if (done == 0) {
      for_each_bin(shape, [=](Index direction, Index group, Index bin) {
        rate[bin] = change(direction, group, bin);
      });
    } else {
      for_each_bin(shape, [=](Index direction, Index group, Index bin) {
        rate[bin] += change(direction, group, bin);
      });
    }
  };
  if (cell.coefficients->turns && turning_[polar_angle].has_edges()) {
    apply([=, net = turning_[polar_angle].net_flux()](Index direction, Index group, Index bin) {
      return loss[bin] + net(direction, group, bin);
    });
  } else {
    apply([=](Index /*direction*/, Index /*group*/, Index bin) { return loss[bin]; });
  }
}

Index MomentumKernel::advance(CellStep cell, double* rate) {
  constexpr double most_load = 0.5;          // Of a substep.
  constexpr double most_frozen_load = 0.25;  // Of the heating, over the whole step.
  const CellCoefficients& coefficients = *cell.coefficients;
  if (cell.wants_end_values) {
    heating_.clear_end_values();
    if (!coefficients.heats) {
      heating_.add_still_end_values(cell.f);
    }
  }
  if (!coefficients.heats && !coefficients.turns && coefficients.mass_rate == Vector4{}) {
    advance_plain_cell(cell, rate);
    return 1;
  }
  forget();
  set_masses(cell);
  if (!coefficients.heats && !coefficients.turns) {
    apply_loss(cell, cell.f, cell.net_flux, 0, 1, rate);
    return 1;
  }
  set_flows(cell);
  double whole_load = load(cell.step, outflow_);
  bool heats = coefficients.heats;
  if (heats && whole_load > most_load && load(cell.step, heating_outflow_) <= most_frozen_load) {
    freeze_heating(cell);
    whole_load = load(cell.step, outflow_);
    heats = false;
  }
  const auto substeps = static_cast<Index>(std::ceil(larger(whole_load / most_load, 1)));
  const double share = 1 / static_cast<double>(substeps);
  const double* f = cell.f;
  for (Index done = 0; done < substeps; ++done) {
    if (done > 0) {
      set_explicit_stage({cell.f, cell.step, 0}, 0, std::ssize(current_), rate, current_.data());
      f = current_.data();
    }
    set_limits(cell, f, static_cast<double>(substeps - done) * share * cell.step, share * cell.step,
               outflow_);
    const double* loss = cell.net_flux;
    if (heats) {
      heating_.add_loss({f, cell.root_opacity, mass_.data(), limits_, share}, loss, loss_.data());
      loss = loss_.data();
    }
    apply_loss(cell, f, coefficients.turns ? set_turning_fluxes(cell, f, loss) : loss, done,
               substeps, rate);
  }
  return substeps;
}

}  // namespace nuboltz
