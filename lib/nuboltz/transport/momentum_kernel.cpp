#include <cmath>
#include <nuboltz/transport/momentum_kernel.hpp>
#include <numeric>

namespace nuboltz {
namespace {

using Work = MomentumKernel::Work;

/// Sets the flows in angle and energy, and for each direction the sum of those that leave it.
void expand_momentum_flows(const CellCoefficients& cell, Work& work) {
  const DirectionGrid& grid = work.momentum->directions;
  const Index directions = grid.size();
  double* outflow = work.momentum_outflow.data();
  double* heating = work.heating.data();
  expand(cell.heating, grid.quadratic_integrals(), directions, heating);
  const double rising = work.energy[0].fastest;
  const double falling = work.energy[1].fastest;
#pragma omp simd
  for (Index direction = 0; direction < directions; ++direction) {
    outflow[direction] = larger(rising * heating[direction], -falling * heating[direction]);
  }
  for (const Index angle : {polar_angle, azimuthal_angle}) {
    if (work.angles[angle].edges.empty()) {
      continue;
    }
    double* turning = work.turning[angle].data();
    const Index* lower_edge = work.angles[angle].lower_edge.data();
    expand(cell.turning, grid.edge_integrals(angle), directions, turning);
#pragma omp simd
    for (Index direction = 0; direction < directions; ++direction) {
      outflow[direction] +=
          larger(turning[direction], 0) - smaller(turning[lower_edge[direction]], 0);
    }
  }
}

/// The number of substeps: enough that each takes at most half of what spatial advection leaves in
/// any bin.
Index count_substeps(const CellStep& cell, const Work& work) {
  const double* mass = work.mass.data();
  const double* mass_rate = work.mass_rate.data();
  const double* spatial = work.spatial_outflow.data();
  const double* momentum = work.momentum_outflow.data();
  const double step = cell.step;
  const Index directions = work.momentum->directions.size();
  double most = 1;
#pragma omp simd reduction(max : most)
  for (Index direction = 0; direction < directions; ++direction) {
    const double left =
        mass[direction] + step * (smaller(mass_rate[direction], 0) - spatial[direction]);
    most = larger(most, 2 * step * momentum[direction] / left);
  }
  return static_cast<Index>(std::ceil(most));
}

/// Sets the arguments of exportable(). What the spatial faces still take is held in reserve.
void set_export_limits(const CellStep& cell, const double* f, double remaining, double substep,
                       Work& work) {
  constexpr double most_states = 1e30;  // Where nothing flows out.
  const BinShape shape = work.momentum->shape();
  const double* mass = work.mass.data();
  const double* spatial = work.spatial_outflow.data();
  const double* momentum = work.momentum_outflow.data();
  double* states = work.states.data();
  double* held = work.factors[0].data();
  double* reserved = work.factors[1].data();
#pragma omp simd
  for (Index direction = 0; direction < shape.directions; ++direction) {
    const double per_outflow =
        1 / larger(substep * momentum[direction], mass[direction] / most_states);
    held[direction] = mass[direction] * per_outflow;
    reserved[direction] = remaining * per_outflow;
    states[direction] = held[direction] - reserved[direction] * spatial[direction];
  }
  const double* outgoing = cell.outgoing_flux;
  const double* net = cell.net_flux;
  double* particles = work.particles.data();
  double* loss = work.loss.data();
  for_each_bin(shape, [=](Index direction, Index /*group*/, Index bin) {
    particles[bin] = held[direction] * f[bin] - reserved[direction] * outgoing[bin];
    loss[bin] = net[bin];
  });
}

/// Returns a function of the group that gives f on an edge, from the upwind bin's limited slope.
auto linear_values(const EdgeStencil& stencil, const double* f, Index groups) {
  return [weights = stencil.weights, behind = f + stencil.behind * groups,
          after_behind = f + stencil.after_behind * groups, upwind = f + stencil.upwind * groups,
          ahead = f + stencil.ahead * groups](Index group) {
    return upwind[group] +
           weights.step(after_behind[group] - behind[group], ahead[group] - upwind[group]);
  };
}

void set_parabolic_edges(const AngleStencils& stencils, const double* f, Work& work) {
  const Index groups = work.momentum->groups();
  double* values = work.edge_value.data();
  for (const std::array<EdgeStencil, 2>& edge : stencils.edges) {
    const auto left = linear_values(edge[0], f, groups);
    const auto right = linear_values(edge[1], f, groups);
    const double* low = f + edge[0].upwind * groups;
    const double* high = f + edge[0].ahead * groups;
    const double between = edge[0].weights.between;
#pragma omp simd
    for (Index group = 0; group < groups; ++group) {
      values[group] = parabolic_face(left(group), right(group),
                                     low[group] + between * (high[group] - low[group]));
    }
    values += groups;
  }
}

void add_turning(Index angle, const double* f, Work& work) {
  const AngleStencils& stencils = work.angles[angle];
  const BinShape shape = work.momentum->shape();
  const Index groups = shape.groups;
  double* flux = work.edge_flux.data();
  if (work.is_parabolic) {
    set_parabolic_edges(stencils, f, work);
  }
  for (Index edge = 0; edge < shape.directions; ++edge) {
    const double flow = work.turning[angle][edge];
    const EdgeStencil& stencil = stencils.edges[edge][flow > 0 ? 0 : 1];
    const double states = work.states[stencil.upwind];
    const double* particles = &work.particles[stencil.upwind * groups];
    const auto set_flux = [&](const auto value) {
#pragma omp simd
      for (Index group = 0; group < groups; ++group) {
        flux[edge * groups + group] = flow * exportable(value(group), particles[group], states);
      }
    };
    // A bin at a pole has no second edge for a parabola.
    const Index opposite = flow > 0 ? stencils.lower_edge[edge] : stencil.upwind;
    if (!work.is_parabolic || stencils.edges[opposite][0].ahead == opposite) {
      set_flux(linear_values(stencil, f, groups));
      continue;
    }
    set_flux([mean = f + stencil.upwind * groups, front = &work.edge_value[edge * groups],
              back = &work.edge_value[opposite * groups],
              skew = stencil.weights.limit_behind](Index group) {
      return mean[group] +
             parabolic_step(front[group] - mean[group], mean[group] - back[group], skew);
    });
  }
  const Index* lower_edge = work.angles[angle].lower_edge.data();
  double* loss = work.loss.data();
  for_each_bin(shape, [=](Index direction, Index group, Index bin) {
    loss[bin] += flux[bin] - flux[lower_edge[direction] * groups + group];
  });
}

/// 0 if a direction's particles gain energy, else 1.
Index way_of(const Work& work, Index direction) { return work.heating[direction] >= 0 ? 0 : 1; }

/// Sets the values on the faces through which particles leave their energy bins. Each pass covers
/// the whole cell, so that the long chains of the logarithm and the exponential overlap.
void reconstruct_in_energy(const double* f, const double* root_opacity, Work& work) {
  const BinShape shape = work.momentum->shape();
  const Index bins = shape.size();

  double* logit = work.logit.data() + group_margin;
#pragma omp simd
  for (Index bin = 0; bin < bins; ++bin) {
    logit[bin] = logit_of(f[bin]);
  }

  const bool is_trapped = work.trapped.set_shifts(
      {f, root_opacity, work.mass.data(), work.heating.data(), work.states.data()}, work.energy);
  double* step = work.step.data() + group_margin;
  for (Index direction = 0, first = 0; first < bins; ++direction, first += shape.groups) {
    work.energy.set_steps(way_of(work, direction), logit + first, step + first);
    if (is_trapped) {
      std::transform(step + first, step + first + shape.groups,
                     work.trapped.shifts(way_of(work, direction)), step + first, std::plus());
    }
  }

  double* value = work.face_value.data() + group_margin;
#pragma omp simd
  for (Index bin = 0; bin < bins; ++bin) {
    value[bin] = after_logit_step(f[bin], step[bin]);
  }
  for_each_bin(shape, [=, particles = work.particles.data(), states = work.states.data()](
                          Index direction, Index /*group*/, Index bin) {
    value[bin] = exportable(value[bin], particles[bin], states[direction]);
  });
}

/// Adds a share of the values with which one direction's particles leave and enter the grid.
void add_end_values(const EnergyStencils& stencils, Index direction, const double* f,
                    const double* face_value, double share, Work& work) {
  const Index bins = work.momentum->energy.size();
  const Index directions = work.momentum->directions.size();
  const Index exit_side = stencils.sense > 0 ? upper_side : lower_side;
  const Index exit = exit_side * (bins - 1);
  const Index entrance = bins - 1 - exit;
  const Index per_side = work.momentum->species * directions;
  double* leaving = &work.end_values[exit_side * per_side + direction];
  double* entering = &work.end_values[(1 - exit_side) * per_side + direction];
  const double leaves = stencils.leaving[exit] > 0 ? share : 0;
  const double enters = stencils.entering[entrance] > 0 ? share : 0;
  for (Index species = 0; species < work.momentum->species; ++species) {
    const double* end = f + species * bins + entrance;
    leaving[species * directions] += leaves * face_value[species * bins + exit];
    entering[species * directions] +=
        enters * (bins > 1 ? entering_value(end, stencils.sense) : *end);
  }
}

void add_heating(const double* f, const double* root_opacity, double share, Work& work) {
  const BinShape shape = work.momentum->shape();
  const Index bins = work.momentum->energy.size();
  reconstruct_in_energy(f, root_opacity, work);
  for (Index direction = 0, first = 0; direction < shape.directions;
       ++direction, first += shape.groups) {
    const double speed = std::abs(work.heating[direction]);
    const EnergyStencils& stencils = work.energy[way_of(work, direction)];
    const double* own_value = work.face_value.data() + group_margin + first;
    const double* value_behind = own_value - stencils.sense;
    const double* leaving = stencils.leaving.data();
    const double* entering = stencils.entering.data();
    const double* has_behind = stencils.has_behind.data();
    double* loss = &work.loss[first];
#pragma omp simd
    for (Index group = 0; group < shape.groups; ++group) {
      loss[group] += speed * (leaving[group] * own_value[group] -
                              has_behind[group] * entering[group] * value_behind[group]);
    }
    for (Index end = stencils.sense > 0 ? 0 : bins - 1; end < shape.groups; end += bins) {
      loss[end] -= speed * entering[end] * entering_value(f + first + end, stencils.sense);
    }
    add_end_values(stencils, direction, f + first, speed > 0 ? own_value : f + first, share, work);
  }
}

/// With one energy bin there is no slope, and particles enter with the bin's own f.
void add_grey_heating(const double* f, double share, Work& work) {
  const std::array<double, 2> out{work.energy[0].leaving[0], work.energy[1].leaving[0]};
  const std::array<double, 2> in{work.energy[0].entering[0], work.energy[1].entering[0]};
  const double* heating = work.heating.data();
  const double* particles = work.particles.data();
  const double* states = work.states.data();
  double* loss = work.loss.data();
  const BinShape shape = work.momentum->shape();
  double* at_bottom = work.end_values.data();
  double* at_top = at_bottom + shape.size();
  for_each_bin(shape, [=](Index direction, Index species, Index bin) {
    const double speed = heating[direction];
    const double leaving = exportable(f[bin], particles[bin], states[direction]);
    const double top = speed > 0 ? out[0] : in[1];
    const double bottom = speed > 0 ? in[0] : out[1];
    const double top_value = top > 0 ? (speed > 0 ? leaving : f[bin]) : 0;
    const double bottom_value = bottom > 0 ? (speed > 0 ? f[bin] : leaving) : 0;
    loss[bin] += speed * (top * top_value - bottom * bottom_value);
    at_top[species * shape.directions + direction] += share * top_value;
    at_bottom[species * shape.directions + direction] += share * bottom_value;
  });
}

/// Advances the mass by a substep, and adds the change of f, over the whole step, to the rate.
template <bool IsFirst>
void apply_loss(const double* f, const double* loss, double substep, double share, Work& work,
                double* rate) {
  const BinShape shape = work.momentum->shape();
  double* mass = work.mass.data();
  const double* mass_rate = work.mass_rate.data();
  double* factor = work.factors[2].data();
#pragma omp simd
  for (Index direction = 0; direction < shape.directions; ++direction) {
    mass[direction] += substep * mass_rate[direction];
    factor[direction] = -share / mass[direction];
  }
  for_each_bin(shape, [=](Index direction, Index /*group*/, Index bin) {
    rate[bin] =
        (IsFirst ? 0 : rate[bin]) + factor[direction] * (loss[bin] + mass_rate[direction] * f[bin]);
  });
}

/// The spatial fluxes are frozen, so they do not follow a change that all directions share. Neither
/// may the angular fluxes that balance them, or the cells at the origin become first order.
const double* without_isotropic_change(const double* initial, const double* f, Work& work) {
  const BinShape shape = work.momentum->shape();
  const double* mass = work.mass.data();
  const double per_mass =
      1 / sum_of(shape.directions, [=](Index direction) { return mass[direction]; });
  double* change = work.face_value.data();
  double* result = work.anisotropic.data();
  sum_over_directions(shape, change, [=](Index direction, Index /*group*/, Index bin) {
    return mass[direction] * (f[bin] - initial[bin]);
  });
  for_each_bin(shape, [=](Index /*direction*/, Index group, Index bin) {
    result[bin] = f[bin] - per_mass * change[group];
  });
  return result;
}

void sum_losses(const CellStep& cell, const double* f, double remaining, double substep,
                Work& work) {
  set_export_limits(cell, f, remaining, substep, work);
  const double* turned = f == cell.f ? f : without_isotropic_change(cell.f, f, work);
  for (const Index angle : {polar_angle, azimuthal_angle}) {
    if (!cell.coefficients->turns || work.angles[angle].edges.empty()) {
      continue;
    }
    const double* step = cell.turning_step[angle];
    if (step != nullptr) {
      std::transform(turned, turned + work.stepped.size(), step, work.stepped.begin(), std::plus());
    }
    add_turning(angle, step != nullptr ? work.stepped.data() : turned, work);
  }
  if (cell.coefficients->heats && work.momentum->energy.size() > 1) {
    add_heating(f, cell.root_opacity, substep / cell.step, work);
  } else if (cell.coefficients->heats) {
    add_grey_heating(f, substep / cell.step, work);
  }
}

/// Resets the end values. Without heating, the ends of the energy grid have the f of their bins.
void start_end_values(const CellStep& cell, Work& work) {
  std::ranges::fill(work.end_values, 0);
  const BinShape shape = work.momentum->shape();
  for (Index direction = 0; direction < shape.directions && !cell.coefficients->heats;
       ++direction) {
    const double* f = cell.f + direction * shape.groups;
    add_end_values(work.energy[0], direction, f, f, 1, work);
  }
}

/// The fast path for a cell without advection in momentum, whose mass is constant.
NUBOLTZ_VECTORISED void advance_plain_cell(const CellStep& cell, Work& work, double* rate) {
  const DirectionGrid& grid = work.momentum->directions;
  double* factor = work.factors[2].data();
  if (std::exchange(work.plain_cell, cell.coefficients) != cell.coefficients) {
    expand(cell.coefficients->mass, grid.linear_integrals(), grid.size(), factor);
    std::transform(factor, factor + grid.size(), factor, [](double mass) { return -1 / mass; });
  }
  for_each_bin(work.momentum->shape(),
               [=, loss = cell.net_flux](Index direction, Index /*group*/, Index bin) {
                 rate[bin] = factor[direction] * loss[bin];
               });
}

NUBOLTZ_VECTORISED Index advance_cell(const CellStep& cell, Work& work, double* rate) {
  const CellCoefficients& coefficients = *cell.coefficients;
  const DirectionGrid& grid = work.momentum->directions;
  if (cell.wants_end_values) {
    start_end_values(cell, work);
  }
  expand(coefficients.mass_after(cell.start), grid.linear_integrals(), grid.size(),
         work.mass.data());
  expand(coefficients.mass_rate, grid.linear_integrals(), grid.size(), work.mass_rate.data());
  if (!coefficients.heats && !coefficients.turns) {
    apply_loss<true>(cell.f, cell.net_flux, cell.step, 1, work, rate);
    return 1;
  }

  if (cell.spatial_outflow != nullptr) {
    std::copy_n(cell.spatial_outflow, grid.size(), work.spatial_outflow.begin());
  } else {
    spatial_outflow(coefficients, grid, work.dimension, work.spatial_outflow.data());
  }
  expand_momentum_flows(coefficients, work);
  const Index substeps = count_substeps(cell, work);
  const double share = 1 / static_cast<double>(substeps);
  const double step = cell.step;
  const double* f = cell.f;
  for (Index done = 0; done < substeps; ++done) {
    if (done > 0) {
      double* current = work.current.data();
      const double* initial = cell.f;
      const Index bins = work.momentum->shape().size();
#pragma omp simd
      for (Index bin = 0; bin < bins; ++bin) {
        current[bin] = initial[bin] + step * rate[bin];
      }
      f = current;
    }
    sum_losses(cell, f, static_cast<double>(substeps - done) * share * step, share * step, work);
    if (done == 0) {
      apply_loss<true>(f, work.loss.data(), share * step, share, work, rate);
    } else {
      apply_loss<false>(f, work.loss.data(), share * step, share, work, rate);
    }
  }
  return substeps;
}

}  // namespace

MomentumKernel::MomentumKernel(const PhaseSpace& space, const Scheme& scheme)
    : work_(space.momentum, scheme) {
  const Reconstruction method = scheme.reconstruction;
  work_.is_parabolic = method == Reconstruction::ppm;
  const MomentumGrid& momentum = space.momentum;
  work_.momentum = &momentum;
  work_.dimension = space.mesh.dimension();
  work_.angles = {angle_stencils(momentum.directions, polar_angle, method),
                  angle_stencils(momentum.directions, azimuthal_angle, method)};
  const AlignedValues per_direction(momentum.directions.size());
  work_.mass = work_.mass_rate = work_.spatial_outflow = per_direction;
  work_.momentum_outflow = work_.heating = work_.states = per_direction;
  work_.turning.fill(per_direction);
  work_.factors.fill(per_direction);
  work_.current.resize(space.bins_per_cell());
  work_.anisotropic = work_.stepped = work_.particles = work_.loss = work_.edge_flux =
      work_.edge_value = work_.current;
  work_.end_values.resize(2 * momentum.species * momentum.directions.size());
  work_.logit.resize(space.bins_per_cell() + 2 * group_margin);
  work_.face_value = work_.step = work_.logit;
}

Index MomentumKernel::advance(const CellStep& cell, double* rate) {
  const CellCoefficients& coefficients = *cell.coefficients;
  if (!coefficients.heats && !coefficients.turns && !cell.wants_end_values &&
      coefficients.mass_rate == Vector4{}) {
    advance_plain_cell(cell, work_, rate);
    return 1;
  }
  forget();
  return advance_cell(cell, work_, rate);
}

}  // namespace nuboltz
