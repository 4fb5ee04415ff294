#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/transport/streaming.hpp>

namespace nuboltz {
namespace {

/// Stands for the drain time of a bin that nothing leaves; finite, so that it may multiply 0.
constexpr double never = 1e100;

void require_resolved_axes(const PhaseSpace& space) {
  const Geometry& geometry = space.mesh.geometry();
  const DirectionGrid& directions = space.momentum.directions;
  if (directions.phi_bins() == 1 &&
      (geometry.dimension() > 1 || geometry.coordinates() == Coordinates::cylindrical ||
       directions.reference_axis() != 0)) {
    throw InputError("-phi_bins: one azimuthal bin needs f to be symmetric about the reference ",
                     "axis, which holds only in a slab or a sphere with -reference_axis 1");
  }
  for (Index axis = 0; axis < geometry.dimension(); ++axis) {
    if (!directions.resolves(axis)) {
      throw InputError("-theta_bins, -phi_bins: none of the ", directions.theta_bins(), " x ",
                       directions.phi_bins(), " directions moves along ",
                       axis_name(geometry.coordinates(), axis), "; use more bins");
    }
  }
}

void require_resolved_motion(const PhaseSpace& space, std::span<const Frame> frames) {
  for (Index axis = 0; axis < 3; ++axis) {
    for (Index cell = 0; cell < std::ssize(frames); ++cell) {
      const bool moves = frames[cell].velocity[axis] != 0 || frames[cell].shift[axis] != 0;
      if (moves && axis > 0 && space.mesh.geometry().is_spherically_symmetric()) {
        throw InputError("the velocity or shift of ", space.describe(cell),
                         " is not radial, which breaks ",
                         "spherical symmetry; give the mesh a theta axis");
      }
      if (moves && !space.momentum.directions.resolves(axis)) {
        throw InputError("the velocity or shift of ", space.describe(cell),
                         " has a component along ",
                         axis_name(space.mesh.geometry().coordinates(), axis),
                         ", which the directions do not resolve; raise -phi_bins to 4 or more");
      }
    }
  }
}

/// From the face before the first to the one beyond the last.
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

}  // namespace

Streaming::Streaming(const PhaseSpace& space, const Scheme& scheme)
    : space_(space),
      scheme_(scheme),
      halo_(space),
      radial_steps_(space, scheme),
      spatial_(space.momentum),
      momentum_(space, scheme),
      net_flux_(space.bins_per_cell()),
      outgoing_flux_(space.bins_per_cell()) {
  require_resolved_axes(space);
  const Mesh& mesh = space.mesh;
  if (mesh.halo_width() < scheme.halo_width()) {
    throw Error("the reconstruction needs a mesh with ", scheme.halo_width(), " layers of ghosts");
  }
  for (Index axis = 0; axis < mesh.dimension(); ++axis) {
    weights_[axis] = weights_along(mesh.geometry(), axis, scheme.reconstruction);
  }
  const Index cells = mesh.own_cells() + std::ssize(mesh.ghosts());
  drain_time_.resize(cells * space.momentum.directions.size());
  root_opacity_.resize(cells * space.momentum.groups());
  plan_flux_slots();
  set_background(std::vector<Frame>(mesh.own_cells()));
}

void Streaming::plan_flux_slots() {
  const Mesh& mesh = space_.mesh;
  std::vector<Index> unused;
  Index slots = 0;
  slot_of_.resize(mesh.own_cells());
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    for (Index axis = 0; axis < mesh.dimension(); ++axis) {
      const Index below = mesh.neighbour(cell, axis, lower_side);
      if (below < cell) {
        slot_of_[cell][axis] = slot_of_[below][axis];
      } else if (unused.empty()) {
        slot_of_[cell][axis] = slots++;
      } else {
        slot_of_[cell][axis] = unused.back();
        unused.pop_back();
      }
      if (mesh.neighbour(cell, axis, upper_side) >= mesh.own_cells()) {
        unused.push_back(slot_of_[cell][axis]);
      }
    }
  }
  slots_.resize(slots * space_.bins_per_cell());
}

void Streaming::set_background(std::span<const Frame> start, std::span<const Frame> end,
                               double duration) {
  failing_together(space_.mesh.comm(), [&] {
    require_resolved_motion(space_, start);
    require_resolved_motion(space_, end);
  });
  const std::vector<Frame> all_start = halo_.with_ghosts(start);
  const std::vector<Frame> all_end = halo_.with_ghosts(end);
  halo_.find_entering(all_start);
  coefficients_.resize(space_.mesh.own_cells());
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
    coefficients_[cell] =
        cell_coefficients(space_, {all_start, all_end, duration}, cell, scheme_.rotation);
  }
  set_drain_times(duration);
}

void Streaming::set_drain_times(double duration) {
  const DirectionGrid& grid = space_.momentum.directions;
  std::vector<double> mass(grid.size());
  std::vector<double> mass_rate(grid.size());
  std::vector<double> outflow(grid.size());
  longest_step_ = never;
  double* drain_time = drain_time_.data();
  for (const CellCoefficients& cell : coefficients_) {
    expand(cell.mass, grid.linear_integrals(), grid.size(), mass.data());
    expand(cell.mass_rate, grid.linear_integrals(), grid.size(), mass_rate.data());
    spatial_outflow(cell, grid, space_.mesh.dimension(), outflow.data());
    for (Index direction = 0; direction < grid.size(); ++direction, ++drain_time) {
      // The second stage carries the mass on for another step.
      const double least = mass[direction] + 2 * duration * std::min(mass_rate[direction], 0.0);
      *drain_time = least < never * outflow[direction] ? least / outflow[direction] : never;
      longest_step_ = std::min(longest_step_, *drain_time);
    }
  }
  halo_.fill_per_direction(drain_time_);
  longest_step_ = reduced(space_.mesh.comm(), longest_step_, MPI_MIN);
}

void Streaming::set_opacity(std::span<const double> opacity) {
  std::transform(opacity.begin(), opacity.end(), root_opacity_.begin(),
                 [](double value) { return std::sqrt(value); });
  halo_.fill_per_group(root_opacity_);
}

FaceStencil Streaming::stencil(const double* f, double step, const Face& face) const {
  const Mesh& mesh = space_.mesh;
  const auto [cell, axis, side] = face;
  const Index below = side == upper_side ? cell : mesh.neighbour(cell, axis, lower_side);
  const Index above = mesh.neighbour(below, axis, upper_side);
  const BinShape shape = space_.momentum.shape();
  const Index far_below = mesh.neighbour(below, axis, lower_side);
  const Index far_above = mesh.neighbour(above, axis, upper_side);
  std::array<const double*, 2> outer{};
  if (scheme_.reconstruction == Reconstruction::ppm) {
    outer = {halo_.radiation(f, mesh.neighbour(far_below, axis, lower_side)),
             halo_.radiation(f, mesh.neighbour(far_above, axis, upper_side))};
  }
  std::array<const double*, 2> radial_steps{};
  if (is_angle(mesh.geometry().coordinates(), axis)) {
    radial_steps = {radial_steps_.of(below), radial_steps_.of(above)};
  }
  return {&coefficients_[cell].faces[axis][side],
          {halo_.radiation(f, far_below), halo_.radiation(f, below), halo_.radiation(f, above),
           halo_.radiation(f, far_above)},
          outer,
          &weights_[axis][mesh.index(cell)[axis] + side + 1],
          {&drain_time_[below * shape.directions], &drain_time_[above * shape.directions]},
          {&root_opacity_[below * shape.groups], &root_opacity_[above * shape.groups]},
          radial_steps,
          step};
}

void Streaming::prepare_faces(const double* f) {
  halo_.fill_radiation(f);
  radial_steps_.set(halo_, f, weights_[0]);
}

void Streaming::sweep(const double* f, double step, const double* initial, double* rate) {
  if (!(step > 0 && step < longest_step_)) {
    throw Error("the step c dt = ", step, " must be positive and below ", longest_step_);
  }
  const Mesh& mesh = space_.mesh;
  const Index bins = space_.bins_per_cell();
  const FlushDenormals flushing;
  prepare_faces(f);
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    const CellCoefficients& coefficients = coefficients_[cell];
    double* outgoing = coefficients.heats || coefficients.turns ? outgoing_flux_.data() : nullptr;
    for (Index axis = 0; axis < mesh.dimension(); ++axis) {
      double* flux = &slots_[slot_of_[cell][axis] * bins];
      if (mesh.neighbour(cell, axis, lower_side) > cell) {
        spatial_.flux(stencil(f, step, {cell, axis, lower_side}), flux);
      }
      spatial_.cross_cell(stencil(f, step, {cell, axis, upper_side}), flux,
                          {net_flux_.data(), outgoing, axis == 0});
    }
    const Index first = cell * bins;
    const double start = initial != nullptr ? step : 0;
    substeps_ += static_cast<double>(momentum_.advance(
        {&coefficients, start, step, f + first, net_flux_.data(), outgoing, radial_steps_.of(cell)},
        rate + first));
    if (initial != nullptr && coefficients.mass_rate != Vector4{}) {
      weight_second_stage(cell, initial + first, f + first, step, rate + first);
    }
  }
  cell_stages_ += static_cast<double>(mesh.own_cells());
}

// The mean to be conserved is (M_old initial + (2 M_new - M_old) f_end)/(2 M_new), where f_end is
// the end of this stage. The integrator forms (initial + f_end)/2; the rate takes the difference.
void Streaming::weight_second_stage(Index cell, const double* initial, const double* f, double step,
                                    double* rate) const {
  const BinShape shape = space_.momentum.shape();
  for (Index direction = 0; direction < shape.directions; ++direction) {
    const Vector3& heading = space_.momentum.directions.direction(direction);
    const double mass_rate = contract(coefficients_[cell].mass_rate, heading);
    const double growth =
        mass_rate / (contract(coefficients_[cell].mass, heading) + step * mass_rate);
    for (Index bin = direction * shape.groups; bin < (direction + 1) * shape.groups; ++bin) {
      rate[bin] += growth * (f[bin] + step * rate[bin] - initial[bin]);
    }
  }
}

void Streaming::visit_fluxes(const double* f, double step, std::span<const Face> faces,
                             const std::function<void(const Face&, const double*)>& visit) {
  const FlushDenormals flushing;
  prepare_faces(f);
  for (const Face& face : faces) {
    spatial_.flux(stencil(f, step, face), net_flux_.data());
    visit(face, net_flux_.data());
  }
}

double Streaming::mean_substeps() const {
  std::array<double, 2> totals{substeps_, cell_stages_};
  reduce_in_place(space_.mesh.comm(), totals, MPI_SUM);
  return totals[1] > 0 ? totals[0] / totals[1] : 1;
}

}  // namespace nuboltz
