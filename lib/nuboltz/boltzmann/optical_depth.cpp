#include <nuboltz/boltzmann/luminosity.hpp>
#include <nuboltz/boltzmann/optical_depth.hpp>
#include <nuboltz/petsc/collective.hpp>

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
  DepthSolver(const Mesh& mesh, const Streaming& streaming, std::vector<double> opacity)
      : mesh_(mesh),
        streaming_(streaming),
        groups_(std::ssize(opacity) / mesh.own_cells()),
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

  /// The way through a face, but for the opacities and depths of its cells.
  struct Opening {
    std::span<const Index> beyond{};  ///< Their mean counts. There are none if there is no way.
    bool is_exit = false;
    double width = 0;
  };

  [[nodiscard]] std::array<Opening, 6> openings_of(Index cell) const {
    std::array<Opening, 6> openings{};
    std::array<bool, 6> is_barred{};
    for_each_link(mesh_, streaming_.coefficients(cell), cell,
                  [&](const Face& face, Index other, const FaceCoefficients& own) {
                    const Index number = 2 * face.axis + face.side;
                    const bool is_open = other >= mesh_.own_cells() &&
                                         mesh_.ghosts()[other - mesh_.own_cells()].open_wall;
                    is_barred[number] = is_barred[number] || own.is_excised[face.side] ||
                                        (is_open && !std::ranges::binary_search(exits_, face));
                    openings[number] = is_barred[number]
                                           ? Opening{}
                                           : Opening{mesh_.across(face), is_open, own.width};
                  });
    return openings;
  }

  [[nodiscard]] WayOut way_through(const Opening& opening, Index cell, Index group) const {
    WayOut way{0, opening.width * opacity_[cell * groups_ + group] / 2};
    const double share = opening.is_exit ? 0 : 1 / static_cast<double>(opening.beyond.size());
    for (const Index other : opening.beyond) {
      way.beyond += share * depths_[other * groups_ + group];
      way.between += share * opening.width * opacity_[other * groups_ + group] / 2;
    }
    return opening.beyond.empty() ? WayOut{} : way;
  }

  /// The least depth over each choice of one side per axis. Any other rule would let the result
  /// depend on the order of the cells.
  [[nodiscard]] double best_depth(Index cell, Index group,
                                  const std::array<Opening, 6>& openings) const {
    double best = depths_[cell * groups_ + group];
    std::array<std::array<WayOut, 2>, 3> ways{};
    std::array<Index, 3> counts{};
    for (Index face = 0; face < 2 * mesh_.dimension(); ++face) {
      if (const WayOut way = way_through(openings[face], cell, group); way.beyond < best) {
        ways[face / 2][counts[face / 2]++] = way;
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
      const Index cell = mesh_.cell_in_sweep(descending, turn);
      if (streaming_.coefficients(cell).is_excised) {
        continue;
      }
      const std::array<Opening, 6> openings = openings_of(cell);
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

}  // namespace

bool has_exit(const Mesh& mesh) {
  const bool is_here = std::ranges::any_of(open_faces(mesh), [&](const Face& face) {
    return mesh.ghosts()[mesh.neighbour(face.cell, face.axis, face.side) - mesh.own_cells()]
        .open_wall.has_value();
  });
  return reduced(mesh.comm(), is_here ? 1 : 0, MPI_MAX) > 0;
}

std::vector<double> optical_depths(const Mesh& mesh, const Streaming& streaming,
                                   std::vector<double> opacity) {
  std::vector<double> depths(opacity.size());
  DepthSolver(mesh, streaming, std::move(opacity)).solve(depths);
  return depths;
}

}  // namespace nuboltz
