#include <nuboltz/transport/halo.hpp>

namespace nuboltz {
namespace {

/// The distance from the last cell to the ghost, over that from the previous cell to the last.
double extrapolation_factor(const Mesh& mesh, const Ghost& ghost) {
  const CellIndex& last = mesh.index(ghost.last);
  const CellIndex& previous = mesh.index(ghost.previous);
  const Index axis = std::mismatch(last.begin(), last.end(), previous.begin()).first - last.begin();
  const Extent outer = extent_of(mesh.geometry(), axis, last[axis]);
  const Extent inner = extent_of(mesh.geometry(), axis, previous[axis]);
  return last[axis] > previous[axis] ? 2 * outer.above / (inner.above + outer.below)
                                     : 2 * outer.below / (inner.below + outer.above);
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
    if (ghost.last >= 0) {
      ghosts[number] = extrapolate(frames[ghost.previous], frames[ghost.last]);
    }
  }
  return frames;
}

void Halo::mirror(double* ghosts, Index values_per_direction) {
  const Index values = space_.momentum.directions.size() * values_per_direction;
  for (const Ghost& ghost : space_.mesh.ghosts()) {
    if (ghost.flips != Flips{}) {
      std::copy_n(ghosts, values, unmirrored_.begin());
      double* target = ghosts;
      for (const Index image : mirror_images_.at(ghost.flips)) {
        target =
            std::copy_n(&unmirrored_[image * values_per_direction], values_per_direction, target);
      }
    }
    ghosts += values;
  }
}

void Halo::clear_vacuum(double* ghosts, Index values_per_cell) const {
  for (const Ghost& ghost : space_.mesh.ghosts()) {
    if (ghost.is_vacuum) {
      std::fill_n(ghosts, values_per_cell, 0.0);
    }
    ghosts += values_per_cell;
  }
}

void Halo::fill_per_direction(std::vector<double>& values) {
  const Index directions = space_.momentum.directions.size();
  double* ghosts = &values[space_.mesh.own_cells() * directions];
  space_.mesh.fill_ghosts(values.data(), ghosts, directions * sizeof(double));
  mirror(ghosts, 1);
  clear_vacuum(ghosts, directions);
}

void Halo::fill_per_group(std::vector<double>& values) const {
  const Index groups = space_.momentum.groups();
  double* ghosts = &values[space_.mesh.own_cells() * groups];
  space_.mesh.fill_ghosts(values.data(), ghosts, groups * sizeof(double));
  clear_vacuum(ghosts, groups);
}

void Halo::fill_radiation(const double* f) {
  space_.mesh.fill_ghosts(f, ghost_f_.data(), bins_ * sizeof(double));
  mirror(ghost_f_.data(), space_.momentum.groups());
  double* target = ghost_f_.data();
  for (const Ghost& ghost : space_.mesh.ghosts()) {
    if (ghost.last >= 0) {
      const double factor = extrapolation_factor(space_.mesh, ghost);
      const double* last = radiation(f, ghost.last);
      const double* previous = radiation(f, ghost.previous);
      for (Index bin = 0; bin < bins_; ++bin) {
        target[bin] = last[bin] + factor * (last[bin] - previous[bin]);
      }
    }
    target += bins_;
  }
}

}  // namespace nuboltz
