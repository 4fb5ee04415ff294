#include <nuboltz/spacetime/tetrad.hpp>
#include <nuboltz/transport/halo.hpp>

namespace nuboltz {
namespace {

/// The distance from the last cell to the ghost, over that from the previous cell to the last.
double extrapolation_factor(const Mesh& mesh, const Ghost& ghost) {
  const Extent outer = extent_of(mesh.geometry(), ghost.axis, mesh.index(ghost.last)[ghost.axis]);
  const Extent inner =
      extent_of(mesh.geometry(), ghost.axis, mesh.index(ghost.previous)[ghost.axis]);
  const double to_wall = ghost.side == upper_side ? outer.above / (inner.above + outer.below)
                                                  : outer.below / (inner.below + outer.above);
  return ghost.open_wall == Boundary::inflow ? to_wall
                                             : 2 * static_cast<double>(ghost.layer) * to_wall;
}

}  // namespace

Halo::Halo(const PhaseSpace& space)
    : space_(space),
      bins_(space.bins_per_cell()),
      ghost_f_(space.mesh.ghosts().size() * bins_),
      unmirrored_(bins_) {
  const Geometry& geometry = space.mesh.geometry();
  for (Index axis = 0; axis < geometry.dimension(); ++axis) {
    Flips flips{};
    flips[axis] = true;
    const bool has_mirror = geometry.boundary(axis, lower_side) == Boundary::reflect ||
                            geometry.boundary(axis, upper_side) == Boundary::reflect;
    if (has_mirror && !space.momentum.directions.is_symmetric(flips)) {
      throw InputError("the mirror along ", axis_name(geometry.coordinates(), axis),
                       " needs direction bins that are their own mirror image: theta_faces ",
                       "symmetric about pi/2, and an even -phi_bins");
    }
  }
  for (const Ghost& ghost : space.mesh.ghosts()) {
    if (ghost.flips != Flips{} && !mirror_images_.contains(ghost.flips)) {
      mirror_images_[ghost.flips] = space.momentum.directions.mirror_images(ghost.flips);
    }
    if (ghost.layer > 0 && ghost.open_wall == Boundary::inflow) {
      inflows_.push_back({&ghost - space.mesh.ghosts().data(), std::vector<double>(bins_)});
    }
  }
}

void Halo::find_entering(std::span<const Frame> frames) {
  const DirectionGrid& directions = space_.momentum.directions;
  for (Inflow& inflow : inflows_) {
    const Ghost& ghost = space_.mesh.ghosts()[inflow.ghost];
    const Frame& beyond = frames[space_.mesh.neighbour(ghost.last, ghost.axis, ghost.side)];
    const Vector4 speed =
        Tetrad(interpolate(frames[ghost.last], beyond, 0.5)).vectors[ghost.axis + 1];
    inflow.entering.clear();
    for (Index direction = 0; direction < directions.size(); ++direction) {
      if ((contract(speed, directions.direction(direction)) > 0) == (ghost.side == lower_side)) {
        inflow.entering.push_back(direction);
      }
    }
  }
}

void Halo::hold_inflow(const double* f) {
  space_.mesh.fill_ghosts(f, ghost_f_.data(), bins_ * sizeof(double));
  for (Inflow& inflow : inflows_) {
    std::copy_n(&ghost_f_[inflow.ghost * bins_], bins_, inflow.f.begin());
  }
}

std::vector<Frame> Halo::with_ghosts(std::span<const Frame> own) const {
  const Mesh& mesh = space_.mesh;
  std::vector<Frame> frames(own.begin(), own.end());
  frames.resize(own.size() + mesh.ghosts().size());
  Frame* ghosts = frames.data() + own.size();
  mesh.fill_ghosts(own.data(), ghosts, sizeof(Frame));
  for (std::size_t number = 0; number < mesh.ghosts().size(); ++number) {
    ghosts[number] = mirrored(ghosts[number], mesh.ghosts()[number].flips);
  }
  for (std::size_t number = 0; number < mesh.ghosts().size(); ++number) {
    const Ghost& ghost = mesh.ghosts()[number];
    if (ghost.layer == 1 && ghost.previous != ghost.last) {
      ghosts[number] = extrapolate(frames[ghost.previous], frames[ghost.last]);
    }
  }
  return frames;
}

void Halo::mirror(const Flips& flips, const double* values, Index values_per_direction,
                  double* image) const {
  for (const Index source : mirror_images_.at(flips)) {
    image = std::copy_n(values + source * values_per_direction, values_per_direction, image);
  }
}

void Halo::mirror_ghosts(double* ghosts, Index values_per_direction) {
  const Index values = space_.momentum.directions.size() * values_per_direction;
  for (const Ghost& ghost : space_.mesh.ghosts()) {
    if (ghost.flips != Flips{}) {
      std::copy_n(ghosts, values, unmirrored_.begin());
      mirror(ghost.flips, unmirrored_.data(), values_per_direction, ghosts);
    }
    ghosts += values;
  }
}

void Halo::clear(double* ghosts, Index values_per_cell, Boundary wall) const {
  for (const Ghost& ghost : space_.mesh.ghosts()) {
    if (ghost.open_wall == wall) {
      std::fill_n(ghosts, values_per_cell, 0.0);
    }
    ghosts += values_per_cell;
  }
}

void Halo::fill_per_direction(std::vector<double>& values) {
  const Index directions = space_.momentum.directions.size();
  double* ghosts = &values[space_.mesh.own_cells() * directions];
  space_.mesh.fill_ghosts(values.data(), ghosts, directions * sizeof(double));
  mirror_ghosts(ghosts, 1);
  clear(ghosts, directions, Boundary::vacuum);
}

void Halo::fill_per_bin(std::vector<double>& values) {
  double* ghosts = &values[space_.own_size()];
  space_.mesh.fill_ghosts(values.data(), ghosts, bins_ * sizeof(double));
  mirror_ghosts(ghosts, space_.momentum.groups());
}

void Halo::fill_per_group(std::vector<double>& values) const {
  const Index groups = space_.momentum.groups();
  double* ghosts = &values[space_.mesh.own_cells() * groups];
  space_.mesh.fill_ghosts(values.data(), ghosts, groups * sizeof(double));
  clear(ghosts, groups, Boundary::vacuum);
  clear(ghosts, groups, Boundary::inflow);
}

void Halo::fill_radiation(const double* f) {
  space_.mesh.fill_ghosts(f, ghost_f_.data(), bins_ * sizeof(double));
  mirror_ghosts(ghost_f_.data(), space_.momentum.groups());
  double* target = ghost_f_.data();
  for (const Ghost& ghost : space_.mesh.ghosts()) {
    if (ghost.layer > 0) {
      const double factor = extrapolation_factor(space_.mesh, ghost);
      const double* last = radiation(f, ghost.last);
      const double* previous = radiation(f, ghost.previous);
      for (Index bin = 0; bin < bins_; ++bin) {
        target[bin] = last[bin] + factor * (last[bin] - previous[bin]);
      }
    }
    target += bins_;
  }
  const Index groups = space_.momentum.groups();
  for (const Inflow& inflow : inflows_) {
    for (const Index direction : inflow.entering) {
      std::copy_n(&inflow.f[direction * groups], groups,
                  &ghost_f_[inflow.ghost * bins_ + direction * groups]);
    }
  }
}

}  // namespace nuboltz
