#include <nuboltz/transport/radial_steps.hpp>

namespace nuboltz {
namespace {

NUBOLTZ_VECTORISED void set_inward_steps(const FaceWeights weights, double share,
                                         const std::array<const double*, 3>& f,
                                         std::span<double> steps) {
  const double* inner = f[0];
  const double* own = f[1];
  const double* outer = f[2];
  double* step = steps.data();
  const Index bins = std::ssize(steps);
#pragma omp simd
  for (Index bin = 0; bin < bins; ++bin) {
    step[bin] = share * weights.step(own[bin] - outer[bin], inner[bin] - own[bin]);
  }
}

}  // namespace

RadialSteps::RadialSteps(const PhaseSpace& space, const Scheme& scheme)
    : space_(space),
      needs_ghosts_(is_angle(space.mesh.geometry().coordinates(), space.mesh.dimension() - 1)) {
  constexpr double least_share = 0.02;
  const Geometry& geometry = space.mesh.geometry();
  if (geometry.coordinates() == Coordinates::cartesian || scheme.rotation == Rotation::naive) {
    return;
  }
  for (Index cell = 0; cell < geometry.cells(0); ++cell) {
    const double radius = 1 / geometry.cell({cell, 0, 0}).curvature[0][2];
    const double share = (geometry.centroid(0, cell) - radius) / extent_of(geometry, 0, cell).below;
    if (share < least_share) {
      break;
    }
    shares_.push_back(share);
  }
  const Index cells = space.mesh.own_cells() + std::ssize(space.mesh.ghosts());
  steps_.resize(shares_.empty() ? 0 : cells * space.bins_per_cell());
}

void RadialSteps::set(Halo& halo, const double* f,
                      std::span<const std::array<FaceWeights, 2>> weights) {
  if (shares_.empty()) {
    return;
  }
  const Mesh& mesh = space_.mesh;
  const Index bins = space_.bins_per_cell();
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    const Index position = mesh.index(cell)[0];
    if (position < std::ssize(shares_)) {
      set_inward_steps(
          weights[position + 1][upper_side], shares_[position],
          {halo.radiation(f, mesh.neighbour(cell, 0, lower_side)), halo.radiation(f, cell),
           halo.radiation(f, mesh.neighbour(cell, 0, upper_side))},
          std::span(steps_).subspan(cell * bins, bins));
    }
  }
  if (needs_ghosts_) {
    halo.fill_per_bin(steps_);
  }
}

}  // namespace nuboltz
