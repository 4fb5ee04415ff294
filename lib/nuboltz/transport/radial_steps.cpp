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
      rows_(space.mesh.own_cells() + space.mesh.ghosts().size(), no_row),
      unmirrored_(space.bins_per_cell()) {
  constexpr double least_share = 0.02;
  const Geometry& geometry = space.mesh.geometry();
  if (geometry.coordinates() == Coordinates::cartesian || scheme.rotation == Rotation::naive) {
    return;
  }
  shares_.resize(space.mesh.forest().levels);
  for (Index level = 0; level < std::ssize(shares_); ++level) {
    const Geometry& own = space.mesh.geometry_at(level);
    for (Index cell = 0; cell < own.cells(0); ++cell) {
      const double radius = 1 / own.cell({cell, 0, 0}).curvature[0][2];
      const double share = (own.centroid(0, cell) - radius) / extent_of(own, 0, cell).below;
      if (share < least_share) {
        break;
      }
      shares_[level].push_back(share);
    }
  }
  if (std::ranges::all_of(shares_, &std::vector<double>::empty)) {
    shares_.clear();
    return;
  }
  place_rows();
}

void RadialSteps::place_rows() {
  const Mesh& mesh = space_.mesh;
  auto& [cells, ghosts] = users_;
  std::vector<std::pair<Index, Index>> blends;
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    if (mesh.index(cell)[0] >= std::ssize(shares_[mesh.level(cell)])) {
      continue;
    }
    rows_[cell] = std::ssize(cells);
    cells.push_back(cell);
    for (Index face = 2; face < 2 * mesh.dimension(); ++face) {
      const Index beyond = mesh.neighbour(cell, face / 2, face % 2);
      if (beyond < mesh.own_cells() || !is_angle(mesh.geometry().coordinates(), face / 2)) {
        continue;
      }
      if (mesh.ghosts()[beyond - mesh.own_cells()].blend.empty()) {
        ghosts.push_back(beyond);
      } else {
        blends.emplace_back(beyond, rows_[cell]);  // Another level's steps are not its own.
      }
    }
  }

  std::vector<double> source_rows(rows_.begin(), rows_.end());
  mesh.fill_ghosts(source_rows.data(), source_rows.data() + mesh.own_cells(), sizeof(double));
  std::vector<PetscSFNode> owners;
  for (const Index ghost : ghosts) {
    rows_[ghost] = std::ssize(cells) + std::ssize(owners);
    owners.push_back({mesh.ghost_owners()[ghost - mesh.own_cells()].rank,
                      static_cast<PetscInt>(source_rows[ghost])});
  }
  for (const auto& [ghost, row] : blends) {
    rows_[ghost] = row;
  }
  sources_ = petsc::StarForest(mesh.comm(), std::ssize(cells), owners);
  steps_.resize((cells.size() + ghosts.size()) * space_.bins_per_cell());
}

void RadialSteps::set(const Halo& halo, const double* f, const LevelWeights& weights) {
  if (shares_.empty()) {
    return;
  }
  const Mesh& mesh = space_.mesh;
  const Index bins = space_.bins_per_cell();
  const auto& [cells, ghosts] = users_;
  for (const Index cell : cells) {
    const Index position = mesh.index(cell)[0];
    set_inward_steps(
        weights[mesh.level(cell)][0][position + 1][upper_side], shares_[mesh.level(cell)][position],
        {halo.radiation(f, mesh.neighbour(cell, 0, lower_side)), halo.radiation(f, cell),
         halo.radiation(f, mesh.neighbour(cell, 0, upper_side))},
        std::span(steps_).subspan(rows_[cell] * bins, bins));
  }
  sources_.broadcast(steps_.data(), steps_.data() + cells.size() * bins, bins);
  for (const Index ghost : ghosts) {
    if (const Flips& flips = mesh.ghosts()[ghost - mesh.own_cells()].flips; flips != Flips{}) {
      std::copy_n(of(ghost), bins, unmirrored_.begin());
      halo.mirror(flips, unmirrored_.data(), space_.momentum.groups(),
                  &steps_[rows_[ghost] * bins]);
    }
  }
}

}  // namespace nuboltz
