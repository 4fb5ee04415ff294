#include <nuboltz/analysis/subject.hpp>
#include <nuboltz/boltzmann/luminosity.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/stationary/upwind_sweep.hpp>

// The optical depth along the best way out solves |grad tau| = kappa. Godunov's upwind form of that
// is swept along the axes until nothing changes (Zhao 2005).

namespace nuboltz {
namespace {

/// The depth of a cell that has no way out.
constexpr double unreached = 1e30;

/// A way out along one axis: the neighbour's depth, and that between the two cells.
struct WayOut {
  double beyond = unreached;
  double between = unreached;
};

/// Solves sum ((tau - beyond)/between)^2 = 1, over the ways that lie below tau.
double depth_from(std::array<WayOut, 3> ways) {
  std::ranges::sort(ways, {}, &WayOut::beyond);
  double depth = std::min(ways[0].beyond + ways[0].between, unreached);
  double weights = 0;
  double mean = 0;
  double spread = 0;
  for (const WayOut& way : ways) {
    if (!(way.beyond < depth)) {
      break;
    }
    const double weight = 1 / std::max(way.between * way.between, 1e-200);
    const double offset = way.beyond - mean;
    spread += weight * (weights / (weights + weight)) * offset * offset;
    weights += weight;
    mean += offset * (weight / weights);
    depth = mean + std::sqrt(std::max(1 - spread, 0.0) / weights);
  }
  return depth;
}

class DepthSolver {
 public:
  /// The opacity is per length, as [local cell][group].
  DepthSolver(const Subject& subject, std::vector<double> opacity)
      : mesh_(subject.space.mesh),
        streaming_(subject.equation.streaming()),
        groups_(subject.space.momentum.groups()),
        exits_(open_faces(mesh_)),
        opacity_(std::move(opacity)) {
    opacity_.resize((mesh_.own_cells() + mesh_.ghosts().size()) * groups_);
    depths_.assign(opacity_.size(), unreached);
    fill_ghosts(opacity_);
  }

  void solve(std::span<double> result) {
    const unsigned orders = 1U << static_cast<unsigned>(mesh_.dimension());
    for (unsigned turn = 0, calm = 0; calm < 2; ++turn) {
      fill_ghosts(depths_);
      calm = reduced(mesh_.comm(), sweep(turn % orders) ? 1 : 0, MPI_MAX) > 0 ? 0 : calm + 1;
    }
    for (Index entry = 0; entry < std::ssize(result); ++entry) {
      result[entry] = streaming_.coefficients(entry / groups_).is_excised ? 0 : depths_[entry];
    }
  }

 private:
  void fill_ghosts(std::vector<double>& values) const {
    mesh_.fill_ghosts(values.data(), values.data() + mesh_.own_cells() * groups_,
                      groups_ * sizeof(double));
  }

  /// The way through a face, but for the opacities and depths of its two cells.
  struct Opening {
    Index beyond = -1;  ///< Negative if there is no way.
    bool is_exit = false;
    double width = 0;
  };

  [[nodiscard]] Opening opening_of(const Face& face) const {
    const Index other = mesh_.neighbour(face.cell, face.axis, face.side);
    const bool is_open =
        other >= mesh_.own_cells() && mesh_.ghosts()[other - mesh_.own_cells()].open_wall;
    const FaceCoefficients& own = streaming_.coefficients(face.cell).faces[face.axis][face.side];
    if (own.is_excised[face.side] || (is_open && !std::ranges::binary_search(exits_, face))) {
      return {};
    }
    return {other, is_open, own.width};
  }

  /// The least depth over each choice of one side per axis. Any other rule would let the result
  /// depend on the order of the cells.
  [[nodiscard]] double best_depth(Index cell, Index group,
                                  const std::array<Opening, 6>& openings) const {
    double best = depths_[cell * groups_ + group];
    std::array<std::array<WayOut, 2>, 3> ways{};
    std::array<Index, 3> counts{};
    for (Index face = 0; face < 2 * mesh_.dimension(); ++face) {
      const auto& [other, is_exit, width] = openings[face];
      if (other >= 0 && (is_exit || depths_[other * groups_ + group] < best)) {
        const double opacities =
            opacity_[cell * groups_ + group] + (is_exit ? 0 : opacity_[other * groups_ + group]);
        ways[face / 2][counts[face / 2]++] = {is_exit ? 0 : depths_[other * groups_ + group],
                                              width * opacities / 2};
      }
    }
    for (Index choice = 0; choice < 8; ++choice) {
      const CellIndex sides{choice % 2, choice / 2 % 2, choice / 4};
      if (std::ranges::equal(sides, counts,
                             [](Index side, Index count) { return side == 0 || count == 2; })) {
        best =
            std::min(best, depth_from({ways[0][sides[0]], ways[1][sides[1]], ways[2][sides[2]]}));
      }
    }
    return best;
  }

  /// Returns whether any depth has fallen.
  bool sweep(unsigned descending) {
    constexpr double notable = 1 - 1e-9;
    bool has_changed = false;
    for (Index turn = 0; turn < mesh_.own_cells(); ++turn) {
      const Index cell = cell_in_sweep(mesh_.block(), descending, turn);
      if (streaming_.coefficients(cell).is_excised) {
        continue;
      }
      std::array<Opening, 6> openings{};
      for (Index face = 0; face < 2 * mesh_.dimension(); ++face) {
        openings[face] = opening_of({cell, face / 2, face % 2});
      }
      for (Index group = 0; group < groups_; ++group) {
        double& depth = depths_[cell * groups_ + group];
        const double found = best_depth(cell, group, openings);
        has_changed = has_changed || found < notable * depth - 1e-30;
        depth = found;
      }
    }
    return has_changed;
  }

  const Mesh& mesh_;
  const Streaming& streaming_;
  Index groups_;
  std::vector<Face> exits_;
  std::vector<double> opacity_, depths_;  ///< [cell or ghost][group]
};

/// A power law between the bins, and constant beyond them.
double at_energy(const std::vector<double>& energies, const double* depths, double energy) {
  if (energies.size() == 1 || !(energy > energies[0])) {
    return depths[0];
  }
  const Index bin = locate(energies, energy);
  const double share =
      std::min(std::log(energy / energies[bin]) / std::log(energies[bin + 1] / energies[bin]), 1.0);
  return std::pow(depths[bin], 1 - share) * std::pow(depths[bin + 1], share);
}

}  // namespace

void add_optical_depths(const Subject& subject, std::span<const Outflow> outflows) {
  const Mesh& mesh = subject.space.mesh;
  const bool has_exit = std::ranges::any_of(open_faces(mesh), [&](const Face& face) {
    return mesh.ghosts()[mesh.neighbour(face.cell, face.axis, face.side) - mesh.own_cells()]
        .open_wall.has_value();
  });
  if (reduced(mesh.comm(), has_exit ? 1 : 0, MPI_MAX) == 0) {
    return;
  }
  const MomentumGrid& momentum = subject.space.momentum;
  const std::vector<double>& transport = subject.equation.opacity();
  std::vector<double> thermal(transport.size());
  for (Index entry = 0; entry < std::ssize(thermal); ++entry) {
    const double elastic = subject.equation.rates()[entry / momentum.groups()].elastic_damping(
        1, entry % momentum.groups());
    thermal[entry] = std::sqrt(transport[entry] * std::max(transport[entry] - elastic, 0.0));
  }
  const Index bins = momentum.energy.size();
  const auto add = [&](const std::string& name, const std::vector<double>& opacity) {
    const std::span<double> depths = subject.add(name, "1", {momentum.species, bins});
    DepthSolver(subject, opacity).solve(depths);
    const std::span<double> means = subject.add("mean_" + name, "1", {momentum.species});
    for (Index entry = 0; entry < std::ssize(means); ++entry) {
      means[entry] = at_energy(momentum.energy.total_energies(), &depths[entry * bins],
                               outflows[entry % momentum.species].mean_energy());
    }
  };
  add("optical_depth", transport);
  add("thermal_depth", thermal);
}

}  // namespace nuboltz
