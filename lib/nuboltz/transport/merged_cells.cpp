#include <cmath>
#include <nuboltz/transport/merged_cells.hpp>

namespace nuboltz {
namespace {

// The rows of MergedCells::averages_. Those beyond the lower sides become the steps to the faces.
constexpr Index mean_row = 0;
constexpr Index radial_row = 1;
constexpr Index beyond_row(Index axis, Index side) { return 2 + 2 * axis + side; }

// Those of totals_. The first becomes the cluster's rate.
constexpr Index net_row = 0;
constexpr Index outgoing_row = 1;
constexpr Index shape_row = 2;

// Those of extremes_. The first becomes the factor that scales the shapes.
constexpr Index highest_row = 0;
constexpr Index lowest_row = 1;

/// The parts of CellCoefficients that add up.
struct Summable {
  Vector4 mass;
  Vector4 mass_rate;
  std::array<double, quadratic_terms> heating;
  std::array<double, 3 * quadratic_terms> turning;
  double heats;
  double turns;
};

/// Calls body(direction, group, bin) with the processor's widest vectors.
template <class Body>
NUBOLTZ_VECTORISED void over_bins(const BinShape shape, const Body body) {
  for_each_bin(shape, body);
}

void add_multiple(const BinShape shape, double factor, const double* values, double* sums) {
  over_bins(BinShape{1, shape.size()}, [=](Index /*direction*/, Index /*group*/, Index bin) {
    sums[bin] += factor * values[bin];
  });
}

}  // namespace

MergedCells::MergedCells(const PhaseSpace& space, const Scheme& scheme, const Halo& halo,
                         const std::vector<CellCoefficients>& coefficients)
    : space_(space),
      halo_(halo),
      coefficients_(coefficients),
      clusters_(space.mesh, scheme.merges_cells),
      geometry_(space.mesh, clusters_, scheme.reconstruction),
      sums_(clusters_.size()),
      end_values_(clusters_.size()),
      averages_{space.bins_per_cell(), beyond_row(space.mesh.dimension(), lower_side)},
      totals_{space.bins_per_cell(), 3},
      extremes_{space.bins_per_cell(), 2},
      shares_(space.momentum.directions.size()),
      persistence_(space.momentum.groups()),
      scratch_(space.bins_per_cell()) {}

void MergedCells::sum_coefficients() {
  const std::vector<Summable> sums = clusters_.sums<Summable>([&](Index cell) {
    const CellCoefficients& own = coefficients_[cell];
    return Summable{own.mass,    own.mass_rate,       own.heating,
                    own.turning, own.heats ? 1.0 : 0, own.turns ? 1.0 : 0};
  });
  std::ranges::transform(sums, sums_.begin(), [](const Summable& sum) {
    return CellCoefficients{sum.mass,    sum.mass_rate, {},           sum.heating,
                            sum.turning, sum.heats > 0, sum.turns > 0};
  });
  const DirectionGrid& grid = space_.momentum.directions;
  outflows_.assign(clusters_.size() * grid.size(), 0);
  for (const Index cell : clusters_.members()) {
    for (Index face = 0; face < 2 * space_.mesh.dimension(); ++face) {
      if (!clusters_.is_inner_face({cell, face / 2, face % 2})) {
        add_outflow(coefficients_[cell], grid, face / 2, face % 2,
                    &outflows_[clusters_.of(cell) * grid.size()]);
      }
    }
  }
  clusters_.combine(outflows_, grid.size());
}

const double* MergedCells::state_shares(Index cell, double path) {
  const Vector4 own = coefficients_[cell].mass_after(path);
  const Vector4 all = sums_[clusters_.of(cell)].mass_after(path);
  for (Index direction = 0; direction < std::ssize(shares_); ++direction) {
    const Vector3& heading = space_.momentum.directions.direction(direction);
    shares_[direction] = contract(own, heading) / contract(all, heading);
  }
  return shares_.data();
}

void MergedCells::add_to_averages(const Stage& stage, Index cell, const double* radial_step) {
  const BinShape shape = space_.momentum.shape();
  const Index cluster = clusters_.of(cell);
  const ClusterGeometry::Member& member = geometry_.members.at(cell);
  const double* f = stage.f + cell * shape.size();
  const double* shares = state_shares(cell, stage.start());
  double* mean = averages_.at(cluster, mean_row);
  double* radial = averages_.at(cluster, radial_row);
  over_bins(shape,
            [=, share = member.curvature_share](Index direction, Index /*group*/, Index bin) {
              mean[bin] += shares[direction] * f[bin];
              radial[bin] += (share - shares[direction]) * f[bin];
            });
  if (radial_step != nullptr) {
    add_multiple(shape, member.curvature_share, radial_step, radial);
  }
  for (Index axis = 0; axis < space_.mesh.dimension(); ++axis) {
    for (const Index side : {lower_side, upper_side}) {
      if (member.side_share[axis][side] > 0) {
        add_multiple(shape, member.side_share[axis][side],
                     halo_.radiation(stage.f, space_.mesh.neighbour(cell, axis, side)),
                     averages_.at(cluster, beyond_row(axis, side)));
      }
    }
  }
}

void MergedCells::average(const Stage& stage, const RadialSteps& radial_steps) {
  for (Rows* rows : {&averages_, &totals_, &extremes_}) {
    rows->values.assign(clusters_.size() * rows->rows * rows->bins,
                        rows == &extremes_ ? std::numeric_limits<double>::lowest() : 0);
  }
  for (const Index cell : clusters_.members()) {
    add_to_averages(stage, cell, radial_steps.of(cell));
  }
  combine(averages_);
  for (Index cluster = 0; cluster < clusters_.size(); ++cluster) {
    const double* mean = averages_.at(cluster, mean_row);
    for (Index axis = 0; axis < space_.mesh.dimension(); ++axis) {
      double* below = averages_.at(cluster, beyond_row(axis, lower_side));
      const double* above = averages_.at(cluster, beyond_row(axis, upper_side));
      over_bins(space_.momentum.shape(), [=, weights = geometry_.wholes[cluster].weights[axis]](
                                             Index /*direction*/, Index /*group*/, Index bin) {
        below[bin] = weights.step(mean[bin] - below[bin], above[bin] - mean[bin]);
      });
    }
  }
}

const double* MergedCells::mean_beside(Index cell) {
  if (clusters_.of(cell) == Clusters::none) {
    return nullptr;
  }
  const double* mean = averages_.at(clusters_.of(cell), mean_row);
  const Index ghost = cell - space_.mesh.own_cells();
  if (ghost < 0 || space_.mesh.ghosts()[ghost].flips == Flips{}) {
    return mean;
  }
  halo_.mirror(space_.mesh.ghosts()[ghost].flips, mean, space_.momentum.groups(), scratch_.data());
  return scratch_.data();
}

void MergedCells::add_flux(const Face& face, const double* flux) {
  double* net = totals_.at(clusters_.of(face.cell), net_row);
  double* outgoing = totals_.at(clusters_.of(face.cell), outgoing_row);
  over_bins(space_.momentum.shape(),
            [=, outward = face.outward()](Index /*direction*/, Index /*group*/, Index bin) {
              net[bin] += outward * flux[bin];
              outgoing[bin] += larger(outward * flux[bin], 0);
            });
}

void MergedCells::propose_shape(const Stage& stage, Index cell, const double* root_opacity,
                                double* rate) {
  const BinShape shape = space_.momentum.shape();
  const Index cluster = clusters_.of(cell);
  double* proposed = rate + cell * shape.size();
  std::copy_n(averages_.at(cluster, mean_row), shape.size(), proposed);
  const Vector3& offset = geometry_.members.at(cell).offset;
  for (Index axis = 0; axis < space_.mesh.dimension(); ++axis) {
    add_multiple(shape, offset[axis], averages_.at(cluster, beyond_row(axis, lower_side)),
                 proposed);
  }

  // Diffusion damps the longest wave at about 4 c/(kappa width^2).
  const double width = geometry_.wholes[cluster].width;
  const Vector4& mass = coefficients_[cell].mass;
  const double drift = std::hypot(mass[1], mass[2], mass[3]) / mass[0];
  for (Index group = 0; group < shape.groups; ++group) {
    const double speed = drift + 1 / (1 + root_opacity[group] * root_opacity[group] * width);
    persistence_[group] = width / (width + 4 * speed * stage.step);
  }
  const double* persistence = persistence_.data();
  const double* f = stage.f + cell * shape.size();
  const double* shares = state_shares(cell, stage.start() + stage.step);
  double* mean = totals_.at(cluster, shape_row);
  double* highest = extremes_.at(cluster, highest_row);
  double* lowest = extremes_.at(cluster, lowest_row);
  over_bins(shape, [=](Index direction, Index group, Index bin) {
    const double value = proposed[bin] + persistence[group] * (f[bin] - proposed[bin]);
    proposed[bin] = value;
    mean[bin] += shares[direction] * value;
    highest[bin] = larger(highest[bin], value);
    lowest[bin] = larger(lowest[bin], -value);
  });
}

double MergedCells::advance(const Stage& stage, MomentumKernel& momentum, double* rate) {
  combine(totals_);
  combine(extremes_, MPI_MAX);
  const BinShape shape = space_.momentum.shape();
  const double step = stage.step;
  std::vector<Index> substeps(clusters_.size());
  double total = 0;
  for (const Index cell : clusters_.members()) {
    const Index cluster = clusters_.of(cell);
    const double* mean = averages_.at(cluster, mean_row);
    const double* mean_shape = totals_.at(cluster, shape_row);
    double* mean_rate = totals_.at(cluster, net_row);
    double* scale = extremes_.at(cluster, highest_row);
    if (substeps[cluster] == 0) {
      substeps[cluster] = momentum.advance(
          {&sums_[cluster], stage.start(), step, mean, mean_rate, totals_.at(cluster, outgoing_row),
           averages_.at(cluster, radial_row), outflow(cluster), true},
          scratch_.data());
      end_values_[cluster] = momentum.end_values();
      std::ranges::copy(scratch_, mean_rate);
      over_bins(shape, [=, lowest = extremes_.at(cluster, lowest_row)](Index /*direction*/,
                                                                       Index /*group*/, Index bin) {
        constexpr double tiny = 1e-300;
        const double next = mean[bin] + step * mean_rate[bin];
        scale[bin] =
            larger(0, smaller(1, smaller(next / larger(mean_shape[bin] + lowest[bin], tiny),
                                         (1 - next) / larger(scale[bin] - mean_shape[bin], tiny))));
      });
    }
    total += static_cast<double>(substeps[cluster]);
    const double* f = stage.f + cell * shape.size();
    double* own = rate + cell * shape.size();
    over_bins(shape, [=, per_step = 1 / step](Index /*direction*/, Index /*group*/, Index bin) {
      own[bin] = mean_rate[bin] +
                 per_step * (mean[bin] - f[bin] + scale[bin] * (own[bin] - mean_shape[bin]));
    });
  }
  return total;
}

}  // namespace nuboltz
