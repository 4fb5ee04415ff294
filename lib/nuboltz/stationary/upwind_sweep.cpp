#include <nuboltz/stationary/upwind_sweep.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

/// How often the sweep is repeated. Particles that turn into a direction that has been done, or
/// that enter another rank, wait for the next round.
Index rounds_for(const Mesh& mesh) {
  constexpr Index most_rounds = 6;
  Index slabs = 1;
  for (const std::vector<Index>& counts : mesh.ownership()) {
    slabs = std::max(slabs, std::ssize(counts));
  }
  return std::min(slabs + (mesh.dimension() > 1 ? 1 : 0), most_rounds);
}

}  // namespace

void set_face_ratios(const EnergyStencils& stencils, Index bins, const double* f, double largest,
                     double* ratios) {
  constexpr double tiny = 1e-100;
  const Index groups = std::ssize(stencils.leaving);
  const Index sense = stencils.sense;
  const double* central = stencils.central.data();
#pragma omp simd
  for (Index group = sense > 0 ? 0 : 1; group < groups - (sense > 0 ? 1 : 0); ++group) {
    const double ratio = smaller(std::sqrt((f[group + sense] + tiny) / (f[group] + tiny)), largest);
    ratios[group] = central[group] != 0 ? ratio : 1;
  }
  // A species' last bin goes on as the one before it.
  for (Index end = sense > 0 ? bins - 1 : 0; end < groups; end += bins) {
    ratios[end] = bins > 1 && central[end] != 0 ? ratios[end - sense] : 1;
  }
}

UpwindSweep::UpwindSweep(const PhaseSpace& space, const Scheme& scheme, const Streaming& streaming,
                         const std::vector<Frame>& frames, std::span<const double> opacity,
                         std::span<const Index> fixed, std::span<const double> mixing)
    : space_(space),
      streaming_(streaming),
      frames_(frames),
      opacity_(opacity),
      fixed_(fixed),
      mixing_(mixing),
      halo_(space),
      angles_{angle_stencils(space.momentum.directions, polar_angle, Reconstruction::constant),
              angle_stencils(space.momentum.directions, azimuthal_angle, Reconstruction::constant)},
      energy_(both_energy_stencils(space.momentum, scheme)),
      rounds_(rounds_for(space.mesh)),
      source_(space.momentum.groups()),
      coupling_(source_),
      ratios_(source_.size() + 2) {
  const AlignedValues row(space.momentum.directions.size());
  flows_ = {row, {{{row, row}, {row, row}, {row, row}}}, {row, row}, row};
}

void UpwindSweep::expand_flows(const CellCoefficients& cell) {
  const DirectionGrid& grid = space_.momentum.directions;
  expand(cell.mass_after(streaming_.duration()), grid.linear_integrals(), grid.size(),
         flows_.mass.data());
  for (Index face = 0; face < 2 * space_.mesh.dimension(); ++face) {
    expand(cell.faces[face / 2][face % 2].flow, grid.linear_integrals(), grid.size(),
           flows_.faces[face / 2][face % 2].data());
  }
  for (const Index angle : {polar_angle, azimuthal_angle}) {
    expand(cell.turning, grid.edge_integrals(angle), grid.size(), flows_.turning[angle].data());
  }
  expand(cell.heating, grid.quadratic_integrals(), grid.size(), flows_.heating.data());
}

/// Adds what enters in space and angle to the source, and returns the flows that leave in each.
std::array<double, 2> UpwindSweep::add_inflows(Index cell, Index direction, const double* change) {
  const Mesh& mesh = space_.mesh;
  const Index groups = space_.momentum.groups();
  double outflow = 0;
  const auto add = [&](double leaving, Index other_cell, Index other_direction) {
    const Index ghost = other_cell - mesh.own_cells();
    if (leaving >= 0) {
      outflow += leaving;
    } else if (ghost < 0 || !mesh.ghosts()[ghost].open_wall) {
      add_scaled(-leaving, halo_.radiation(change, other_cell) + other_direction * groups, groups,
                 source_.data());
    }
  };
  for (Index number = 0; number < 2 * mesh.dimension(); ++number) {
    const Face face{cell, number / 2, number % 2};
    const double leaving = face.outward() * flows_.faces[face.axis][face.side][direction];
    if (mesh.beyond(face) == Beyond::same) {
      add(leaving, mesh.neighbour(cell, face.axis, face.side), direction);
      continue;
    }
    const std::span<const Index> others = mesh.across(face);
    for (const Index other : others) {
      add(leaving / static_cast<double>(others.size()), other, direction);
    }
  }
  const double spatial = std::exchange(outflow, 0);
  for (const Index angle : {polar_angle, azimuthal_angle}) {
    if (!angles_[angle].edges.empty()) {
      const Index below = angles_[angle].lower_edge[direction];
      add(-flows_.turning[angle][below], cell, below);
      add(flows_.turning[angle][direction], cell, angles_[angle].edges[direction][1].upwind);
    }
  }
  return {spatial, outflow};
}

// The electron flavour is tied to each heavy one, and these not to each other.
void UpwindSweep::solve_flavours(const EnergyStencils& stencils, double speed, double tie,
                                 double* change) {
  const Index groups = space_.momentum.groups();
  const Index bins = space_.momentum.energy.size();
  const double* loss = coupling_.data();
  const double* ratios = ratios_.data() + 1;
  const double each = tie / 3;
  const double members = multiplicity(2, space_.momentum.species);
  for (Index done = 0; done < bins; ++done) {
    const Index bin = stencils.sense > 0 ? done : bins - 1 - done;
    for (Index group = bin; group < groups && done > 0 && speed > 0; group += bins) {
      const Index behind = group - stencils.sense;
      source_[group] += speed * stencils.entering[group] * ratios[behind] * change[behind];
    }
    for (const Index electron : {bin, bins + bin}) {
      double gain = source_[electron];
      double removal = std::max(loss[electron], 0.0);
      for (Index heavy = electron + 2 * bins; heavy < groups; heavy += 2 * bins) {
        const double passed = each / (each + std::max(loss[heavy], 0.0));
        gain += members * passed * source_[heavy];
        removal += members * each * (1 - passed);
      }
      change[electron] = removal > 0 ? gain / removal : 0;
      for (Index heavy = electron + 2 * bins; heavy < groups; heavy += 2 * bins) {
        change[heavy] =
            (source_[heavy] + each * change[electron]) / (each + std::max(loss[heavy], 0.0));
      }
    }
  }
}

void UpwindSweep::solve_in_energy(Index cell, Index direction,
                                  const std::array<double, 2>& outflows, double* change) {
  constexpr double tiny = 1e-300;
  const Index groups = space_.momentum.groups();
  const Index bins = space_.momentum.energy.size();
  const double speed = std::abs(flows_.heating[direction]);
  const EnergyStencils& stencils = energy_[flows_.heating[direction] >= 0 ? 0 : 1];
  const double volume = space_.momentum.directions.solid_angle(direction) * volume_;
  const double* opacity = &opacity_[cell * groups];
  const double outflow = outflows[0] + outflows[1] + per_path_ * flows_.mass[direction];
  const double* spectrum = stage_.f + cell * space_.bins_per_cell() + direction * groups;
  double* ratios = ratios_.data() + 1;
  if (speed > 0) {
    const double exportable =
        flows_.mass[direction] / (stage_.step * (outflows[1] + speed * stencils.fastest));
    set_face_ratios(stencils, bins, spectrum, std::max(exportable, 2.0), ratios);
  }
  const Index entrance = stencils.sense > 0 ? 0 : bins - 1;
  double* loss = coupling_.data();
  const double* leaving = stencils.leaving.data();
#pragma omp simd
  for (Index group = 0; group < groups; ++group) {
    loss[group] = outflow + volume * opacity[group] + speed * leaving[group] * ratios[group];
  }
  for (Index end = entrance; end < groups && speed > 0; end += bins) {
    loss[end] -= speed * entering_share(stencils, end, spectrum, ratios[end]);
  }
  if (const Index entry = cell * space_.momentum.directions.size() + direction;
      !mixing_.empty() && mixing_[entry] > 0) {
    solve_flavours(stencils, speed, mixing_[entry] * flows_.mass[direction], change);
    return;
  }
  const double* source = source_.data();
  const double* entering = stencils.entering.data();
  const double* ratios_behind = ratios - stencils.sense;
  double* coupling = coupling_.data();
#pragma omp simd
  for (Index group = 0; group < groups; ++group) {
    const double inverse = loss[group] > tiny ? 1 / loss[group] : 0;
    change[group] = inverse * source[group];
    coupling[group] = inverse * speed * entering[group] * ratios_behind[group];
  }
  // The species' chains are independent, and so overlap in time.
  for (Index done = 1; done < bins && speed > 0; ++done) {
    for (Index group = entrance + done * stencils.sense; group < groups; group += bins) {
      change[group] += coupling[group] * change[group - stencils.sense];
    }
  }
}

NUBOLTZ_VECTORISED void UpwindSweep::relax_cell(Index cell, unsigned descending, const double* rate,
                                                double* change) {
  const BinShape shape = space_.momentum.shape();
  if (streaming_.coefficients(cell).is_excised) {
    return;
  }
  expand_flows(streaming_.coefficients(cell));
  volume_ = four_volume(streaming_, cell, frames_[cell]);

  // Rays turn towards the radius, which is the usual reference axis.
  for (Index direction = shape.directions - 1; direction >= 0; --direction) {
    unsigned heading = 0;
    for (Index axis = 0; axis < space_.mesh.dimension(); ++axis) {
      const auto& [lower, upper] = flows_.faces[axis];
      heading |= lower[direction] + upper[direction] < 0 ? 1U << static_cast<unsigned>(axis) : 0;
    }
    if (heading != descending) {
      continue;
    }
    const Index first = cell * shape.size() + direction * shape.groups;
    std::ranges::fill(source_, 0);
    add_scaled(flows_.mass[direction], rate + first, shape.groups, source_.data());
    solve_in_energy(cell, direction, add_inflows(cell, direction, change), change + first);
    for (auto bin = std::ranges::lower_bound(fixed_, first);
         bin != fixed_.end() && *bin < first + shape.groups; ++bin) {
      change[*bin] = 0;
    }
  }
}

void UpwindSweep::pass(unsigned descending, const double* rate, double* change) {
  halo_.fill_radiation(change);
  for (Index turn = 0; turn < space_.mesh.own_cells(); ++turn) {
    relax_cell(space_.mesh.cell_in_sweep(descending, turn), descending, rate, change);
  }
}

void UpwindSweep::solve(const Stage& stage, double per_path, const double* rate, double* change) {
  stage_ = stage;
  per_path_ = per_path;
  const unsigned passes = 1U << static_cast<unsigned>(space_.mesh.dimension());
  std::fill_n(change, space_.own_size(), 0.0);
  // On a line of cells, all that goes inwards can be done first.
  const bool is_line = space_.mesh.dimension() == 1;
  for (Index turn = 0; turn < 2 * rounds_; ++turn) {
    const unsigned inward = (is_line ? turn < rounds_ : turn % 2 == 0) ? 1 : 0;
    for (unsigned others = 0; others < passes; others += 2) {
      pass(others + inward, rate, change);
    }
  }
}

}  // namespace nuboltz
