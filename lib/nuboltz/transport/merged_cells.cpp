#include <cmath>
#include <nuboltz/transport/merged_cells.hpp>
#include <numeric>

namespace nuboltz {
namespace {

// The rows of MergedCells::averages_.
constexpr Index mean_row = 0;
constexpr Index step_row(Index angle) { return 1 + angle; }

// The rows of extremes_.
constexpr Index highest_row = 0;
constexpr Index lowest_row = 1;

constexpr double tiny = 1e-300;

/// A member's own step, over the time in which its first bin would empty.
constexpr double member_cfl = 0.8;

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

/// Twice the fastest motion of the fluid through a face, over that of light.
double advective_share(const CellCoefficients& cell) {
  double share = 0;
  for (const auto& sides : cell.faces) {
    for (const FaceCoefficients& face : sides) {
      const double light = std::hypot(face.flow[1], face.flow[2], face.flow[3]);
      share = light > 0 ? std::max(share, 2 * std::abs(face.flow[0]) / light) : share;
    }
  }
  return std::min(share, 1.0);
}

}  // namespace

MergedCells::MergedCells(const PhaseSpace& space, const Scheme& scheme, const Halo& halo,
                         const CoefficientTable& coefficients)
    : space_(space),
      halo_(halo),
      coefficients_(coefficients),
      clusters_(space.mesh, {scheme.merge_angle, scheme.merge_width}),
      sums_(clusters_.size()),
      root_opacity_(clusters_.size() * space.momentum.groups()),
      end_values_(clusters_.size()),
      averages_{space.bins_per_cell(), 3},
      fluxes_{space.bins_per_cell(), 2},
      shapes_{space.bins_per_cell(), 1},
      extremes_{space.bins_per_cell(), 2},
      shares_(space.momentum.directions.size()),
      paths_(space.momentum.groups()),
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
  sum_outflows();
  share_turning();
}

void MergedCells::set_opacity(std::span<const double> opacity) {
  const Index groups = space_.momentum.groups();
  std::ranges::fill(root_opacity_, 0);
  for (const Index cell : clusters_.members()) {
    const Index cluster = clusters_.of(cell);
    const CellIndex& count = clusters_.block(cluster).count;
    const double share = 1 / static_cast<double>(count[0] * count[1] * count[2]);
    for (Index group = 0; group < groups; ++group) {
      root_opacity_[cluster * groups + group] += share * opacity[cell * groups + group];
    }
  }
  clusters_.combine(root_opacity_, groups);
  for (double& value : root_opacity_) {
    value = std::sqrt(value);
  }
}

void MergedCells::share_turning() {
  const DirectionGrid& grid = space_.momentum.directions;
  const Index directions = grid.size();
  std::vector<double> flows(directions);
  std::vector<double> totals(clusters_.size() * 2);
  for (auto& [cell, member] : members_) {
    for (const Index angle : {polar_angle, azimuthal_angle}) {
      expand(coefficients_[cell].turning, grid.edge_integrals(angle), directions, flows.data());
      member.turning_share[angle] =
          std::accumulate(flows.begin(), flows.end(), tiny,
                          [](double sum, double flow) { return sum + std::abs(flow); });
      totals[2 * clusters_.of(cell) + angle] += member.turning_share[angle];
    }
  }
  clusters_.combine(totals, 2);
  for (auto& [cell, member] : members_) {
    for (const Index angle : {polar_angle, azimuthal_angle}) {
      member.turning_share[angle] /= totals[2 * clusters_.of(cell) + angle];
    }
  }
}

void MergedCells::sum_outflows() {
  const DirectionGrid& grid = space_.momentum.directions;
  std::vector<double> own(grid.size());
  outflows_.assign(clusters_.size() * grid.size(), 0);
  for (const Index cell : clusters_.members()) {
    for (Index face = 0; face < 2 * space_.mesh.dimension(); ++face) {
      if (!clusters_.is_inner_face({cell, face / 2, face % 2})) {
        add_outflow(coefficients_[cell], grid, face / 2, face % 2,
                    &outflows_[clusters_.of(cell) * grid.size()]);
      }
    }
    Member& member = members_[cell];
    member.advective = advective_share(coefficients_[cell]);
    spatial_outflow(coefficients_[cell], grid, space_.mesh.dimension(), own.data());
    turn_into_drain_times(coefficients_[cell], grid, 0, own.data());
    member.step = member_cfl * std::ranges::min(own);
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

void MergedCells::average(const Stage& stage, const RadialSteps& radial_steps) {
  for (Rows* rows : {&averages_, &fluxes_, &shapes_, &extremes_}) {
    rows->values.assign(clusters_.size() * rows->rows * rows->bins,
                        rows == &extremes_ ? std::numeric_limits<double>::lowest() : 0);
  }
  const BinShape shape = space_.momentum.shape();
  std::ranges::fill(scratch_, 0);
  for (const auto& [cell, member] : members_) {
    const double* f = stage.f + cell * shape.size();
    const double* step = radial_steps.of(cell) != nullptr ? radial_steps.of(cell) : scratch_.data();
    const double* shares = state_shares(cell, stage.start());
    double* mean = averages_.at(clusters_.of(cell), mean_row);
    double* polar = averages_.at(clusters_.of(cell), step_row(polar_angle));
    double* azimuthal = averages_.at(clusters_.of(cell), step_row(azimuthal_angle));
    over_bins(shape,
              [=, turning = member.turning_share](Index direction, Index /*group*/, Index bin) {
                const double part = shares[direction] * f[bin];
                mean[bin] += part;
                polar[bin] += turning[polar_angle] * (f[bin] + step[bin]) - part;
                azimuthal[bin] += turning[azimuthal_angle] * (f[bin] + step[bin]) - part;
              });
  }
  combine(averages_);
}

const double* MergedCells::mean_beside(Index cell, double* scratch) const {
  if (clusters_.of(cell) == Clusters::none) {
    return nullptr;
  }
  const double* mean = averages_.at(clusters_.of(cell), mean_row);
  const Index ghost = cell - space_.mesh.own_cells();
  if (ghost < 0 || space_.mesh.ghosts()[ghost].flips == Flips{}) {
    return mean;
  }
  halo_.mirror(space_.mesh.ghosts()[ghost].flips, mean, space_.momentum.groups(), scratch);
  return scratch;
}

void MergedCells::add_flux(const Face& face, const double* flux) {
  double* net = fluxes_.at(clusters_.of(face.cell), net_row);
  double* outgoing = fluxes_.at(clusters_.of(face.cell), outgoing_row);
  over_bins(space_.momentum.shape(),
            [=, outward = face.outward()](Index /*direction*/, Index /*group*/, Index bin) {
              net[bin] += outward * flux[bin];
              outgoing[bin] += larger(outward * flux[bin], 0);
            });
}

void MergedCells::advance_means(const Stage& stage, MomentumKernel& momentum) {
  combine(fluxes_);
  for (Index cluster = 0; cluster < clusters_.size(); ++cluster) {
    momentum.advance({&sums_[cluster],
                      stage.start(),
                      stage.step,
                      averages_.at(cluster, mean_row),
                      fluxes_.at(cluster, net_row),
                      fluxes_.at(cluster, outgoing_row),
                      {averages_.at(cluster, step_row(polar_angle)),
                       averages_.at(cluster, step_row(azimuthal_angle))},
                      outflow(cluster),
                      true,
                      &root_opacity_[cluster * space_.momentum.groups()]},
                     scratch_.data());
    end_values_[cluster] = momentum.end_values();
    std::ranges::copy(scratch_, fluxes_.at(cluster, net_row));
  }
}

// Collisions damp the flux, and the faces' upwinding fades with it. So in opaque matter a step is
// stable for longer by the optical depth, until the fluid's own motion limits it.
void MergedCells::propose_shape(const Stage& stage, Index cell, const double* opacity,
                                double* own) {
  const BinShape shape = space_.momentum.shape();
  const Index cluster = clusters_.of(cell);
  const Member& member = members_.at(cell);
  for (Index group = 0; group < shape.groups; ++group) {
    const double upwinding = std::max(1 / (1 + opacity[group] * member.step), member.advective);
    paths_[group] = std::min(stage.step, member.step / upwinding);
  }
  const double* paths = paths_.data();
  const double step = stage.step;
  const double* f = stage.f + cell * shape.size();
  const double* mean_rate = fluxes_.at(cluster, net_row);
  const double* shares = state_shares(cell, stage.start() + stage.step);
  double* mean = shapes_.at(cluster, 0);
  double* highest = extremes_.at(cluster, highest_row);
  double* lowest = extremes_.at(cluster, lowest_row);
  over_bins(shape, [=](Index direction, Index group, Index bin) {
    const double value = f[bin] + paths[group] * own[bin] + (step - paths[group]) * mean_rate[bin];
    own[bin] = value;
    mean[bin] += shares[direction] * value;
    highest[bin] = larger(highest[bin], value);
    lowest[bin] = larger(lowest[bin], -value);
  });
}

void MergedCells::advance(const Stage& stage, MomentumKernel& momentum,
                          const std::function<const double*(Index cell)>& opacity_of,
                          double* rate) {
  advance_means(stage, momentum);
  const BinShape shape = space_.momentum.shape();
  for (double* own = rate; const Index cell : clusters_.members()) {
    propose_shape(stage, cell, opacity_of(cell), own);
    own += shape.size();
  }
  combine(shapes_);
  combine(extremes_, MPI_MAX);

  for (const Index cell : clusters_.members()) {
    const Index cluster = clusters_.of(cell);
    const double* mean = averages_.at(cluster, mean_row);
    const double* mean_rate = fluxes_.at(cluster, net_row);
    const double* mean_shape = shapes_.at(cluster, 0);
    const double* highest = extremes_.at(cluster, highest_row);
    const double* lowest = extremes_.at(cluster, lowest_row);
    const double* f = stage.f + cell * shape.size();
    double* own = std::exchange(rate, rate + shape.size());
    over_bins(shape, [=, step = stage.step, per_step = 1 / stage.step](Index /*direction*/,
                                                                       Index /*group*/, Index bin) {
      const double next = mean[bin] + step * mean_rate[bin];
      const double room = smaller(next / larger(mean_shape[bin] + lowest[bin], tiny),
                                  (1 - next) / larger(highest[bin] - mean_shape[bin], tiny));
      const double scale = larger(0, smaller(1, room));
      own[bin] =
          mean_rate[bin] + per_step * (mean[bin] - f[bin] + scale * (own[bin] - mean_shape[bin]));
    });
  }
}

}  // namespace nuboltz
