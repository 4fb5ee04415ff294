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

void set_face_ratios(const EnergyStencils& stencils, const double* f, double largest,
                     double* ratios) {
  constexpr double tiny = 1e-100;
  for (Index group = 0; group < std::ssize(stencils.leaving); ++group) {
    const Index to = stencils.has_ahead[group] > 0 ? group + stencils.sense : group;
    const Index from =
        to == group && stencils.has_behind[group] > 0 ? group - stencils.sense : group;
    const double ratio = std::min(std::sqrt((f[to] + tiny) / (f[from] + tiny)), largest);
    ratios[group] = stencils.central[group] != 0 ? ratio : 1;
  }
}

UpwindSweep::UpwindSweep(const PhaseSpace& space, const Scheme& scheme, const Streaming& streaming,
                         const std::vector<Frame>& frames, std::span<const double> opacity,
                         std::span<const Index> fixed)
    : space_(space),
      streaming_(streaming),
      frames_(frames),
      opacity_(opacity),
      fixed_(fixed),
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
  expand(cell.mass, grid.linear_integrals(), grid.size(), flows_.mass.data());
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
  for (Index axis = 0; axis < mesh.dimension(); ++axis) {
    add(-flows_.faces[axis][lower_side][direction], mesh.neighbour(cell, axis, lower_side),
        direction);
    add(flows_.faces[axis][upper_side][direction], mesh.neighbour(cell, axis, upper_side),
        direction);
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

void UpwindSweep::solve_in_energy(Index cell, Index direction,
                                  const std::array<double, 2>& outflows, double* change) {
  constexpr double tiny = 1e-300;
  const Index groups = space_.momentum.groups();
  const double speed = std::abs(flows_.heating[direction]);
  const EnergyStencils& stencils = energy_[flows_.heating[direction] >= 0 ? 0 : 1];
  const double volume = space_.momentum.directions.solid_angle(direction) *
                        four_volume(streaming_.coefficients(cell), frames_[cell]);
  const double* opacity = &opacity_[cell * groups];
  const double outflow = outflows[0] + outflows[1] + per_path_ * flows_.mass[direction];
  const double* spectrum = stage_.f + cell * space_.bins_per_cell() + direction * groups;
  double* ratios = ratios_.data() + 1;
  if (speed > 0) {
    const double exportable =
        flows_.mass[direction] / (stage_.step * (outflows[1] + speed * stencils.fastest));
    set_face_ratios(stencils, spectrum, std::max(exportable, 2.0), ratios);
  }
#pragma omp simd
  for (Index group = 0; group < groups; ++group) {
    const double loss =
        outflow + volume * opacity[group] +
        speed * (stencils.leaving[group] * ratios[group] -
                 (speed > 0 ? entering_share(stencils, group, spectrum, ratios[group]) : 0));
    const double inverse = loss > tiny ? 1 / loss : 0;
    change[group] = inverse * source_[group];
    coupling_[group] = inverse * speed * stencils.has_behind[group] * stencils.entering[group] *
                       ratios[group - stencils.sense];
  }
  double behind = 0;
  for (Index done = 0, group = stencils.sense > 0 ? 0 : groups - 1; done < groups && speed > 0;
       ++done, group += stencils.sense) {
    behind = change[group] += coupling_[group] * behind;
  }
}

NUBOLTZ_VECTORISED void UpwindSweep::relax_cell(Index cell, unsigned descending, const double* rate,
                                                double* change) {
  const BinShape shape = space_.momentum.shape();
  expand_flows(streaming_.coefficients(cell));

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
  const CellIndex& count = space_.mesh.block().count;
  halo_.fill_radiation(change);
  for (Index turn = 0; turn < space_.mesh.own_cells(); ++turn) {
    Index cell = 0;
    for (Index axis = 0, stride = 1; axis < 3; stride *= count[axis++]) {
      const Index place = turn / stride % count[axis];
      cell +=
          stride *
          ((descending >> static_cast<unsigned>(axis) & 1U) != 0 ? count[axis] - 1 - place : place);
    }
    relax_cell(cell, descending, rate, change);
  }
}

void UpwindSweep::solve(const Stage& stage, double per_path, const double* rate, double* change) {
  stage_ = stage;
  per_path_ = per_path;
  const unsigned passes = 1U << static_cast<unsigned>(space_.mesh.dimension());
  std::fill_n(change, space_.own_size(), 0.0);
  for (Index round = 0; round < rounds_; ++round) {
    for (const unsigned inward : {1U, 0U}) {
      for (unsigned others = 0; others < passes; others += 2) {
        pass(others + inward, rate, change);
      }
    }
  }
}

}  // namespace nuboltz
