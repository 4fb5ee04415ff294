#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/transport/face_stencils.hpp>

namespace nuboltz {
namespace {

/// The slope weights of each face along an axis, with one more face beyond either end.
std::vector<std::array<FaceWeights, 2>> weights_along(const Geometry& geometry, Index axis,
                                                      Reconstruction method) {
  const auto extent = [&](Index position) {
    const bool is_outside = position < 0 || position >= geometry.cells(axis);
    const bool is_inflow =
        is_outside &&
        geometry.boundary(axis, position < 0 ? lower_side : upper_side) == Boundary::inflow;
    return is_inflow ? Extent{0, 0} : extent_of(geometry, axis, position);
  };
  std::vector<std::array<FaceWeights, 2>> weights;
  for (Index face = -1; face <= geometry.cells(axis) + 1; ++face) {
    const Extent far_below = extent(face - 2);
    const Extent below = extent(face - 1);
    const Extent above = extent(face);
    const Extent far_above = extent(face + 1);
    const double across = below.above + above.below;
    weights.push_back(
        {face_weights(method, {far_below.above + below.below, below.below, below.above, across}),
         face_weights(method, {far_above.below + above.above, above.above, above.below, across})});
  }
  return weights;
}

/// Gives all own cells of a shell the shortest of their times, which are [cell][direction].
void even_shells(const Mesh& mesh, Index directions, std::vector<double>& times) {
  std::vector<double> least(mesh.geometry().cells(0), never);
  for (Index entry = 0; entry < mesh.own_cells() * directions; ++entry) {
    double& shell = least[mesh.index(entry / directions)[0]];
    shell = std::min(shell, times[entry]);
  }
  reduce_in_place(mesh.comm(), least, MPI_MIN);
  for (Index entry = 0; entry < mesh.own_cells() * directions; ++entry) {
    times[entry] = least[mesh.index(entry / directions)[0]];
  }
}

}  // namespace

FaceStencils::FaceStencils(const PhaseSpace& space, const Scheme& scheme, Halo& halo,
                           MergedCells& merged, const CoefficientTable& coefficients)
    : space_(space),
      is_parabolic_(scheme.reconstruction == Reconstruction::ppm),
      has_sharp_slopes_(is_parabolic_ || scheme.reconstruction == Reconstruction::mc),
      evens_shells_(scheme.evens_shells),
      halo_(halo),
      merged_(merged),
      coefficients_(coefficients),
      radial_steps_(space, scheme),
      no_steps_(space.bins_per_cell()) {
  const Mesh& mesh = space.mesh;
  if (mesh.halo_width() < scheme.halo_width()) {
    throw Error("the reconstruction needs a mesh with ", scheme.halo_width(), " layers of ghosts");
  }
  weights_.resize(mesh.forest().levels);
  for (Index entry = 0; entry < std::ssize(weights_) * mesh.dimension(); ++entry) {
    const auto [level, axis] = std::pair{entry / mesh.dimension(), entry % mesh.dimension()};
    weights_[level][axis] = weights_along(mesh.geometry_at(level), axis, scheme.reconstruction);
  }
  const Index cells = mesh.own_cells() + std::ssize(mesh.ghosts());
  drain_rows_.resize(cells);
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    bool is_central = radial_step(cell) != nullptr || merged.clusters().of(cell) != Clusters::none;
    for (Index face = 0; face < 2 * mesh.dimension(); ++face) {
      is_central = is_central || mesh.beyond({cell, face / 2, face % 2}) != Beyond::same ||
                   merged.clusters().of(mesh.neighbour(cell, face / 2, face % 2)) != Clusters::none;
    }
    is_central_.push_back(is_central);
  }
  root_opacity_.resize(cells * space.momentum.groups());
}

double FaceStencils::set_drain_times(double duration) {
  const DirectionGrid& grid = space_.momentum.directions;
  double shortest = never;
  std::vector<double> all(drain_rows_.size() * grid.size());
  double* times = all.data();
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell, times += grid.size()) {
    const Index cluster = merged_.clusters().of(cell);
    const bool is_alone = cluster == Clusters::none;
    if (is_alone) {
      spatial_outflow(coefficients_[cell], grid, space_.mesh.dimension(), times);
    } else {
      std::copy_n(merged_.outflow(cluster), grid.size(), times);
    }
    // The second stage extrapolates the mass over another step.
    turn_into_drain_times(is_alone ? coefficients_[cell] : merged_.coefficients(cluster), grid,
                          2 * duration, times);
    shortest = std::min(shortest, *std::min_element(times, times + grid.size()));
  }
  if (evens_shells_) {
    even_shells(space_.mesh, grid.size(), all);
  }
  halo_.fill_per_direction(all);
  share_drain_times(all);
  return reduced(space_.mesh.comm(), shortest, MPI_MIN);
}

void FaceStencils::share_drain_times(const std::vector<double>& all) {
  const Index directions = space_.momentum.directions.size();
  drain_times_.clear();
  drain_times_.reserve(all.size());
  for (Index cell = 0; cell < std::ssize(drain_rows_); ++cell) {
    const auto row = all.begin() + cell * directions;
    if (cell == 0 || !std::equal(row, row + directions, row - directions)) {
      drain_times_.insert(drain_times_.end(), row, row + directions);
    }
    drain_rows_[cell] = std::ssize(drain_times_) - directions;
  }
}

void FaceStencils::set_opacity(std::span<const double> opacity) {
  std::transform(opacity.begin(), opacity.end(), root_opacity_.begin(),
                 [](double value) { return std::sqrt(value); });
  halo_.fill_per_group(root_opacity_);
}

const double* FaceStencils::least_opacity(Index cell) {
  least_opacity_.assign(root_opacity(cell), root_opacity(cell) + space_.momentum.groups());
  for (Index face = 0; face < 2 * space_.mesh.dimension(); ++face) {
    std::transform(least_opacity_.begin(), least_opacity_.end(),
                   root_opacity(space_.mesh.neighbour(cell, face / 2, face % 2)),
                   least_opacity_.begin(), smaller);
  }
  for (double& opacity : least_opacity_) {
    opacity *= opacity;
  }
  return least_opacity_.data();
}

bool FaceStencils::must_wait(Index cell) const {
  const Mesh& mesh = space_.mesh;
  bool waits = is_central_[cell];
  for (Index face = 0; face < 2 * mesh.dimension(); ++face) {
    for (Index layer = 0, beyond = cell; layer < mesh.halo_width(); ++layer) {
      beyond = mesh.neighbour(beyond, face / 2, face % 2);
      waits = waits || halo_.is_awaited(beyond);
    }
  }
  return waits;
}

void FaceStencils::prepare(const Stage& stage) {
  radial_steps_.set(halo_, stage.f, weights_);
  merged_.average(stage, radial_steps_);
}

FaceStencil FaceStencils::of(const Stage& stage, const Face& face, double* scratch) const {
  const Mesh& mesh = space_.mesh;
  const auto [cell, axis, side] = face;
  const Index below = side == upper_side ? cell : mesh.neighbour(cell, axis, lower_side);
  const Index above = mesh.neighbour(below, axis, upper_side);
  const Index far_below = mesh.neighbour(below, axis, lower_side);
  const Index far_above = mesh.neighbour(above, axis, upper_side);
  const auto f = [&](Index place) {
    return stage.f != nullptr ? halo_.radiation(stage.f, place) : nullptr;
  };
  FaceStencil stencil{
      .face = &coefficients_[cell].faces[axis][side],
      .f = {f(far_below), f(below), f(above), f(far_above)},
      .weights = &weights_[mesh.level(cell)][axis][mesh.index(cell)[axis] + side + 1],
      .drain_time = {&drain_times_[drain_rows_[below]], &drain_times_[drain_rows_[above]]},
      .root_opacity = {root_opacity(below), root_opacity(above)},
      .step = stage.step};
  if (has_sharp_slopes_) {
    stencil.outer_root_opacity = {root_opacity(far_below), root_opacity(far_above)};
  }
  if (is_parabolic_) {
    stencil.outer_f = {f(mesh.neighbour(far_below, axis, lower_side)),
                       f(mesh.neighbour(far_above, axis, upper_side))};
  }
  if (is_central_[cell]) {
    add_centre_terms(stage, face, {below, above}, scratch, stencil);
  }
  return stencil;
}

void FaceStencils::add_centre_terms(const Stage& stage, const Face& face,
                                    std::array<Index, 2> cells, double* scratch,
                                    FaceStencil& stencil) const {
  const auto [below, above] = cells;
  const Beyond beyond = space_.mesh.beyond(face);
  stencil.may_reflect = beyond == Beyond::same;
  if (beyond == Beyond::finer) {
    stencil.face = &closed_face_;
    return;
  }
  cells[face.side] = space_.mesh.across(face)[0];
  const bool has_steps = is_angle(space_.mesh.geometry().coordinates(), face.axis) &&
                         radial_step(face.cell) != nullptr;
  std::array<const double*, 2> means{merged_.mean_beside(cells[0], scratch),
                                     merged_.mean_beside(cells[1], scratch)};
  if (beyond == Beyond::coarser && means[face.side] == nullptr && stage.f != nullptr) {
    means[face.side] = halo_.radiation(stage.f, cells[face.side]);
  }
  if (merged_.clusters().of(face.cell) != Clusters::none &&
      merged_.clusters().is_inner_face(face)) {
    // The flux through an inner face does not act on the cluster's mean, and needs no tight limit.
    constexpr double generous = 1e-3;
    means = {};
    stencil.step *= generous;
    stencil.may_reflect = false;
  }
  if (has_steps || means[0] != nullptr || means[1] != nullptr) {
    stencil.radial_step = {has_steps ? radial_step(below) : no_steps_.data(),
                           has_steps ? radial_step(above) : no_steps_.data()};
    stencil.content = {means[0] != nullptr ? means[0] : stencil.f[1],
                       means[1] != nullptr ? means[1] : stencil.f[2]};
  }
}

}  // namespace nuboltz
