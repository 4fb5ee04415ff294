#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/stopwatch.hpp>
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

/// Adds the relative growth of the mass, times the change of f since the start of the time step.
NUBOLTZ_VECTORISED void add_growth(const MomentumGrid& momentum, const CellCoefficients& cell,
                                   const Stage& stage, Index first,
                                   std::array<AlignedValues, 2>& masses, double* rate) {
  const DirectionGrid& grid = momentum.directions;
  double* mass = masses[0].data();
  double* growth = masses[1].data();
  expand(cell.mass_after(stage.step), grid.components(), grid.size(), mass);
  expand(cell.mass_rate, grid.components(), grid.size(), growth);
  std::transform(growth, growth + grid.size(), mass, growth, std::divides());
  for_each_bin(momentum.shape(), [=, f = stage.f + first, initial = stage.initial + first,
                                  step = stage.step](Index direction, Index /*group*/, Index bin) {
    rate[bin] += growth[direction] * (f[bin] + step * rate[bin] - initial[bin]);
  });
}

}  // namespace

Index cells_per_batch(const PhaseSpace& space) {
  constexpr Index bins_in_cache = 2560;
  return std::max<Index>(bins_in_cache / space.bins_per_cell(), 1);
}

Streaming::Streaming(const PhaseSpace& space, const Scheme& scheme)
    : space_(space),
      scheme_(scheme),
      halo_(space),
      merged_(space, scheme, halo_, coefficients_),
      stencils_(space, scheme, halo_, merged_, coefficients_),
      spatial_(space.momentum),
      reflected_(space.momentum),
      momentum_(space, scheme),
      accounts_(space, scheme, merged_.clusters(), coefficients_),
      plan_(
          space,
          [&](Index cell) { return size_of(space.mesh.comm()) == 1 || stencils_.must_wait(cell); }),
      slot_length_((space.bins_per_cell() + strip_width - 1) / strip_width * strip_width),
      slots_(2 * plan_.slots() * slot_length_),
      slot_jumps_(plan_.slots() * (space.momentum.groups() + 1)),
      slot_energies_(plan_.slots()),
      member_outflows_(clusters().members().size()),
      member_rates_(clusters().members().size() * space.bins_per_cell()),
      batch_(cells_per_batch(space) * space.bins_per_cell()),
      net_flux_(space.bins_per_cell()),
      outgoing_flux_(space.bins_per_cell()) {
  masses_.fill(AlignedValues(space.momentum.directions.size()));
  require_resolved_axes(space);
  set_background(std::vector<Frame>(space.mesh.own_cells()));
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
  coefficients_.restart(space_.mesh.own_cells());
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
    coefficients_.push_back(cell_coefficients(space_, frames, cell, scheme_.rotation));
  }
  merged_.sum_coefficients();
  accounts_.set_background(frames);
  duration_ = duration;
  longest_step_ = stencils_.set_drain_times(duration);
}

void Streaming::set_opacity(std::span<const double> opacity) {
  stencils_.set_opacity(opacity);
  merged_.set_opacity(opacity);
  accounts_.set_opacity(opacity);
}

void Streaming::rate(const Stage& stage, double* rate) {
  const Index bins = space_.bins_per_cell();
  this->rate(stage, [&](const RateBatch& batch) {
    std::copy_n(batch.rates, batch.cells * bins, rate + batch.first_cell * bins);
  });
}

void Streaming::rate(const Stage& stage, const RateSink& sink) {
  if (!(stage.step > 0 && stage.step < longest_step_)) {
    throw Error("the step c dt = ", stage.step, " must be positive and below ", longest_step_);
  }
  const FlushDenormals flushing;
  spatial_.forget();
  momentum_.forget();
  halo_.begin_radiation(stage.f);
  sweep(stage, plan_.early(), [&](const RateBatch& batch) {
    halo_.make_progress();
    sink(batch);
  });
  halo_.end_radiation(stage.f);
  stencils_.prepare(stage);
  sweep(stage, plan_.late(), sink);
  stream_clusters(stage, sink);
  substep_counts_[1] += static_cast<double>(space_.mesh.own_cells());
}

// Only cells with few bins need this; the processor prefetches long rows by itself.
void Streaming::prefetch_for(const Stage& stage, Index cell) const {
  constexpr Index short_row = 256;
  constexpr Index lead = 2;  // [cells]
  const Index bins = space_.bins_per_cell();
  if (bins > short_row) {
    return;
  }
  if (stage.destination != nullptr) {
    prefetch(stage.destination + cell * bins, bins);
  }
  const Mesh& mesh = space_.mesh;
  const Index axis = mesh.dimension() - 1;
  const Index farthest =
      mesh.neighbour(mesh.neighbour(cell, axis, upper_side), axis, upper_side) + lead;
  if (farthest < mesh.own_cells()) {
    prefetch(stage.f + farthest * bins, bins);
  }
}

void Streaming::sweep(const Stage& stage, std::span<const Visit> visits, const RateSink& sink) {
  const Index bins = space_.bins_per_cell();
  const Index capacity = std::ssize(batch_) / bins;
  const std::vector<Index>& members = clusters().members();
  Index first = 0;
  Index cells = 0;
  Stopwatch watch;
  for (const Visit& visit : visits) {
    prefetch_for(stage, visit.cell);
    if (clusters().of(visit.cell) != Clusters::none) {
      stream_cell(
          stage, visit,
          &member_rates_[(std::ranges::lower_bound(members, visit.cell) - members.begin()) * bins]);
      continue;
    }
    if (cells > 0 && (cells == capacity || visit.cell != first + cells)) {
      sink({first, std::exchange(cells, 0), batch_.data(), watch.seconds()});
      watch = {};
    }
    first = visit.cell - cells;
    stream_cell(stage, visit, &batch_[cells++ * bins]);
  }
  if (cells > 0) {
    sink({first, cells, batch_.data(), watch.seconds()});
  }
}

void Streaming::pass_face(const Stage& stage, const Face& face, const Visit& visit,
                          const double* seen, Outflows& outflows) {
  const Index number = visit.slots[face.axis];
  const bool is_member = clusters().of(face.cell) != Clusters::none;
  const bool is_inner = is_member && clusters().is_inner_face(face);
  if (is_member && !is_inner) {
    merged_.add_flux(face, seen);
  }
  if (face.side == upper_side || visit.starts_line[face.axis]) {
    slot_energies_[number] = accounts_.pass(stage, face, slot(number).flux);
  }
  for (Index species = 0; species < space_.momentum.species; ++species) {
    const double energy = face.outward() * slot_energies_[number][species];
    outflows.of_cell[species] += energy;
    outflows.of_cluster[species] += is_inner ? 0 : energy;
  }
}

Streaming::Outflows Streaming::cross_faces(const Stage& stage, const Visit& visit,
                                           double* outgoing) {
  const bool is_watched = visit.is_on_wall || accounts_.needs_face_energies() ||
                          clusters().of(visit.cell) != Clusters::none;
  Outflows outflows;
  const auto pass = [&](const Face& face) {
    const double* seen = reflected_.add(coefficients_[face.cell].faces[face.axis][face.side],
                                        face.side, slot(visit.slots[face.axis]));
    if (is_watched) {
      pass_face(stage, face, visit, seen, outflows);
    }
  };
  reflected_.clear();
  for (Index axis = 0; axis < space_.mesh.dimension(); ++axis) {
    const Face lower{visit.cell, axis, lower_side};
    const Face upper{visit.cell, axis, upper_side};
    if (visit.starts_line[axis]) {
      spatial_.start_line(stencils_.of(stage, lower), slot(visit.slots[axis]));
    }
    pass(lower);
    spatial_.cross_cell(stencils_.of(stage, upper), axis, slot(visit.slots[axis]),
                        {net_flux_.data(), outgoing, axis == 0});
    pass(upper);
  }
  if (const double* reflected = reflected_.add_to({net_flux_.data(), outgoing, false})) {
    const PerSpecies energy = accounts_.pass_reflected(stage, visit.cell, reflected);
    for (Index species = 0; species < space_.momentum.species; ++species) {
      outflows.of_cell[species] += energy[species];
      outflows.of_cluster[species] += energy[species];
    }
  }
  return outflows;
}

void Streaming::stream_cell(const Stage& stage, const Visit& visit, double* rate) {
  const Index cell = visit.cell;
  const CellCoefficients& coefficients = coefficients_[cell];
  double* outgoing = coefficients.heats || coefficients.turns ? outgoing_flux_.data() : nullptr;
  const Outflows outflow = cross_faces(stage, visit, outgoing);

  const bool is_alone = clusters().of(cell) == Clusters::none;
  const double step = is_alone ? stage.step : merged_.own_step(stage, cell);
  const double* radial_step = stencils_.radial_step(cell);
  substep_counts_[0] +=
      static_cast<double>(momentum_.advance({&coefficients,
                                             stage.start(),
                                             step,
                                             stage.f + cell * space_.bins_per_cell(),
                                             net_flux_.data(),
                                             outgoing,
                                             {radial_step, radial_step},
                                             nullptr,
                                             accounts_.budget(cell).shifts_energy,
                                             stencils_.root_opacity(cell)},
                                            rate));
  if (is_alone) {
    accounts_.close(stage, cell, outflow.of_cell, momentum_.end_values().data(), rate);
    weight_second_stage(stage, cell, rate);
  } else {
    accounts_.correct_member(stage, step, cell, outflow.of_cell, momentum_.end_values().data(),
                             rate);
    member_outflows_[(rate - member_rates_.data()) / space_.bins_per_cell()] = outflow.of_cluster;
  }
}

void Streaming::stream_clusters(const Stage& stage, const RateSink& sink) {
  const Index bins = space_.bins_per_cell();
  merged_.advance(
      stage, momentum_, [&](Index cell) { return stencils_.least_opacity(cell); },
      member_rates_.data());
  const std::vector<Index>& members = clusters().members();
  for (Index member = 0; member < std::ssize(members); ++member) {
    accounts_.close(stage, members[member], member_outflows_[member],
                    merged_.end_values(members[member]), &member_rates_[member * bins]);
  }
  accounts_.close_clusters(stage, member_rates_.data());
  for (Index member = 0; member < std::ssize(members); ++member) {
    weight_second_stage(stage, members[member], &member_rates_[member * bins]);
    sink({members[member], 1, &member_rates_[member * bins], 0});
  }
}

// With the mass M, the mean to be conserved is (M_old initial + (2 M_new - M_old) f_end)/(2 M_new),
// where f_end is the end of this stage. The integrator forms (initial + f_end)/2; the rate takes
// the difference.
void Streaming::weight_second_stage(const Stage& stage, Index cell, double* rate) {
  if (stage.initial != nullptr && duration_ > 0 && coefficients_[cell].mass_rate != Vector4{}) {
    add_growth(space_.momentum, coefficients_[cell], stage, cell * space_.bins_per_cell(), masses_,
               rate);
  }
}

void Streaming::visit_fluxes(const double* f, double step, std::span<const Face> faces,
                             const std::function<void(const Face&, const double*)>& visit) {
  const FlushDenormals flushing;
  const Stage stage{f, step, 0};
  spatial_.forget();
  halo_.fill_radiation(f);
  stencils_.prepare(stage);
  for (const Face& face : faces) {
    spatial_.start_line(stencils_.of(stage, face),
                        {net_flux_.data(), outgoing_flux_.data(), slot_jumps_.data()});
    visit(face, net_flux_.data());
  }
}

double Streaming::mean_substeps() const {
  std::array<double, 2> totals = substep_counts_;
  reduce_in_place(space_.mesh.comm(), totals, MPI_SUM);
  return totals[1] > 0 ? totals[0] / totals[1] : 1;
}

}  // namespace nuboltz
