#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/transport/streaming.hpp>

namespace nuboltz {
namespace {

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

}  // namespace

Streaming::Streaming(const PhaseSpace& space, const Scheme& scheme)
    : space_(space),
      scheme_(scheme),
      halo_(space),
      merged_(space, scheme, halo_, coefficients_),
      stencils_(space, scheme, halo_, merged_, coefficients_),
      spatial_(space.momentum),
      momentum_(space, scheme),
      accounts_(space, scheme, merged_.clusters(), coefficients_),
      net_flux_(space.bins_per_cell()),
      outgoing_flux_(space.bins_per_cell()) {
  require_resolved_axes(space);
  plan_flux_slots();
  set_background(std::vector<Frame>(space.mesh.own_cells()));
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
  slot_energies_.resize(slots);
}

void Streaming::set_background(std::span<const Frame> start, std::span<const Frame> end,
                               double duration) {
  failing_together(space_.mesh.comm(), [&] {
    require_resolved_motion(space_, start);
    require_resolved_motion(space_, end);
  });
  const std::vector<Frame> all_start = halo_.with_ghosts(start);
  const std::vector<Frame> all_end = halo_.with_ghosts(end);
  const FrameHistory frames{all_start, all_end, duration};
  halo_.find_entering(all_start);
  coefficients_.resize(space_.mesh.own_cells());
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
    coefficients_[cell] = cell_coefficients(space_, frames, cell, scheme_.rotation);
  }
  merged_.sum_coefficients();
  accounts_.set_background(frames);
  duration_ = duration;
  longest_step_ = stencils_.set_drain_times(duration);
}

void Streaming::rate(const Stage& stage, double* rate) {
  if (!(stage.step > 0 && stage.step < longest_step_)) {
    throw Error("the step c dt = ", stage.step, " must be positive and below ", longest_step_);
  }
  const FlushDenormals flushing;
  stencils_.prepare(stage);
  member_outflows_.clear();
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
    stream_cell(stage, cell, rate);
  }
  stream_clusters(stage, rate);
  cell_stages_ += static_cast<double>(space_.mesh.own_cells());
}

void Streaming::pass_face(const Stage& stage, const Face& face, Outflows& outflows) {
  const bool is_member = clusters().of(face.cell) != Clusters::none;
  const bool is_inner = is_member && clusters().is_inner_face(face);
  if (is_member && !is_inner) {
    merged_.add_flux(face, flux_slot(face));
  }
  const Index slot = slot_of_[face.cell][face.axis];
  if (face.side == upper_side || is_line_start(face)) {
    slot_energies_[slot] = accounts_.pass(stage, face, flux_slot(face));
  }
  for (Index species = 0; species < space_.momentum.species; ++species) {
    const double energy = face.outward() * slot_energies_[slot][species];
    outflows.of_cell[species] += energy;
    outflows.of_cluster[species] += is_inner ? 0 : energy;
  }
}

void Streaming::stream_cell(const Stage& stage, Index cell, double* rate) {
  const CellCoefficients& coefficients = coefficients_[cell];
  double* outgoing = coefficients.heats || coefficients.turns ? outgoing_flux_.data() : nullptr;
  Outflows outflow;
  for (Index axis = 0; axis < space_.mesh.dimension(); ++axis) {
    const Face lower{cell, axis, lower_side};
    const Face upper{cell, axis, upper_side};
    if (is_line_start(lower)) {
      spatial_.flux(stencils_.of(stage, lower), flux_slot(lower));
    }
    pass_face(stage, lower, outflow);
    spatial_.cross_cell(stencils_.of(stage, upper), flux_slot(upper),
                        {net_flux_.data(), outgoing, axis == 0});
    pass_face(stage, upper, outflow);
  }
  const Index first = cell * space_.bins_per_cell();
  const bool is_alone = clusters().of(cell) == Clusters::none;
  substeps_ += static_cast<double>(
      momentum_.advance({&coefficients,
                         stage.start(),
                         is_alone ? stage.step : merged_.own_step(stage, cell),
                         stage.f + first,
                         net_flux_.data(),
                         outgoing,
                         {stencils_.radial_step(cell), stencils_.radial_step(cell)},
                         nullptr,
                         accounts_.budget(cell).shifts_energy},
                        rate + first));
  if (is_alone) {
    accounts_.close(stage, cell, outflow.of_cell, momentum_.end_values().data(), rate);
    weight_second_stage(stage, cell, rate);
  } else {
    accounts_.correct_member(stage, merged_.own_step(stage, cell), cell, outflow.of_cell,
                             momentum_.end_values().data(), rate);
    member_outflows_.push_back(outflow.of_cluster);
  }
}

void Streaming::stream_clusters(const Stage& stage, double* rate) {
  merged_.advance(
      stage, momentum_, [&](Index cell) { return stencils_.least_opacity(cell); }, rate);
  const std::vector<Index>& members = merged_.clusters().members();
  for (std::size_t member = 0; member < members.size(); ++member) {
    accounts_.close(stage, members[member], member_outflows_[member],
                    merged_.end_values(members[member]), rate);
  }
  accounts_.close_clusters(stage, rate);
  for (const Index cell : members) {
    weight_second_stage(stage, cell, rate);
  }
}

// The mean to be conserved is (M_old initial + (2 M_new - M_old) f_end)/(2 M_new), where f_end is
// the end of this stage. The integrator forms (initial + f_end)/2; the rate takes the difference.
void Streaming::weight_second_stage(const Stage& stage, Index cell, double* rate) const {
  if (stage.initial == nullptr || coefficients_[cell].mass_rate == Vector4{}) {
    return;
  }
  const BinShape shape = space_.momentum.shape();
  for (Index direction = 0; direction < shape.directions; ++direction) {
    const Vector3& heading = space_.momentum.directions.direction(direction);
    const double mass_rate = contract(coefficients_[cell].mass_rate, heading);
    const double growth =
        mass_rate / (contract(coefficients_[cell].mass, heading) + stage.step * mass_rate);
    const Index first = cell * shape.size() + direction * shape.groups;
    for (Index bin = first; bin < first + shape.groups; ++bin) {
      rate[bin] += growth * (stage.f[bin] + stage.step * rate[bin] - stage.initial[bin]);
    }
  }
}

void Streaming::visit_fluxes(const double* f, double step, std::span<const Face> faces,
                             const std::function<void(const Face&, const double*)>& visit) {
  const FlushDenormals flushing;
  const Stage stage{f, step, 0};
  stencils_.prepare(stage);
  for (const Face& face : faces) {
    spatial_.flux(stencils_.of(stage, face), net_flux_.data());
    visit(face, net_flux_.data());
  }
}

double Streaming::mean_substeps() const {
  std::array<double, 2> totals{substeps_, cell_stages_};
  reduce_in_place(space_.mesh.comm(), totals, MPI_SUM);
  return totals[1] > 0 ? totals[0] / totals[1] : 1;
}

}  // namespace nuboltz
