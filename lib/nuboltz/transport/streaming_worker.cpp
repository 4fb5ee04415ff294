#include <nuboltz/support/stopwatch.hpp>
#include <nuboltz/transport/streaming_worker.hpp>

namespace nuboltz {
namespace {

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

StreamingWorker::StreamingWorker(const PhaseSpace& space, const Scheme& scheme)
    : grid_(space.momentum),
      bins_(space.bins_per_cell()),
      spatial_(grid_),
      reflected_(grid_),
      momentum_(space, scheme),
      plain_(space),
      books_(grid_, scheme),
      slots_(grid_.shape()),
      batch_(cells_per_batch(space) * bins_),
      net_flux_(bins_),
      outgoing_flux_(bins_),
      mirrored_(bins_) {
  masses_.fill(AlignedValues(grid_.directions.size()));
}

void StreamingWorker::begin_stage() {
  spatial_.forget();
  momentum_.forget();
  plain_.forget();
  substeps_ = 0;
}

const double* StreamingWorker::flux_through(const StreamingBlock& block, const Stage& stage,
                                            const Face& face) {
  spatial_.start_line(block.stencils.of(stage, face, mirrored_.data()), slots_[0]);
  return slots_[0].flux;
}

// Only cells with few bins need this; the processor prefetches long rows by itself.
void StreamingWorker::prefetch_for(const StreamingBlock& block, const Stage& stage,
                                   Index cell) const {
  constexpr Index short_row = 256;
  constexpr Index lead = 2;  // [cells]
  if (bins_ > short_row) {
    return;
  }
  if (stage.destination != nullptr) {
    prefetch(stage.destination + cell * bins_, bins_);
  }
  const Mesh& mesh = block.mesh;
  const Index axis = mesh.dimension() - 1;
  const Index farthest =
      mesh.neighbour(mesh.neighbour(cell, axis, upper_side), axis, upper_side) + lead;
  if (farthest < mesh.own_cells()) {
    prefetch(stage.f + farthest * bins_, bins_);
  }
}

void StreamingWorker::sweep(StreamingBlock& block, const Stage& stage,
                            std::span<const Visit> visits, const RateSink& sink) {
  if (const Index slots = block.plan.slots(); slots > std::ssize(slot_energies_)) {
    slots_.make_room(slots);
    slot_energies_.resize(slots);
  }
  const Index capacity = std::ssize(batch_) / bins_;
  const std::vector<Index>& members = block.merged.clusters().members();
  Index first = 0;
  Index cells = 0;
  Stopwatch watch;
  for (const Visit& visit : visits) {
    prefetch_for(block, stage, visit.cell);
    if (block.merged.clusters().of(visit.cell) != Clusters::none) {
      stream_cell(
          block, stage, visit,
          &block.member_rates[(std::ranges::lower_bound(members, visit.cell) - members.begin()) *
                              bins_]);
      continue;
    }
    if (cells > 0 && (cells == capacity || visit.cell != first + cells)) {
      sink({first, std::exchange(cells, 0), batch_.data(), watch.seconds()});
      watch = {};
    }
    first = visit.cell - cells;
    double* rate = &batch_[cells++ * bins_];
    block.plain.applies() ? stream_plain_cell(block, stage, visit, rate)
                          : stream_cell(block, stage, visit, rate);
  }
  if (cells > 0) {
    sink({first, cells, batch_.data(), watch.seconds()});
  }
}

void StreamingWorker::pass_face(StreamingBlock& block, const Stage& stage, const Face& face,
                                const Visit& visit, const double* seen, Outflows& outflows) {
  const Index number = visit.slots[face.axis];
  const bool is_member = block.merged.clusters().of(face.cell) != Clusters::none;
  const bool is_inner = is_member && block.merged.clusters().is_inner_face(face);
  if (is_member && !is_inner) {
    block.merged.add_flux(face, seen);
  }
  if (face.side == upper_side || visit.starts_line[face.axis]) {
    slot_energies_[number] = block.accounts.pass(stage, face, slots_[number].flux, books_);
  }
  for (Index species = 0; species < grid_.species; ++species) {
    const double energy = face.outward() * slot_energies_[number][species];
    outflows.of_cell[species] += energy;
    outflows.of_cluster[species] += is_inner ? 0 : energy;
  }
}

StreamingWorker::Outflows StreamingWorker::cross_faces(StreamingBlock& block, const Stage& stage,
                                                       const Visit& visit, double* outgoing) {
  const bool needs_booking = visit.is_on_wall || block.accounts.needs_face_energies() ||
                             block.merged.clusters().of(visit.cell) != Clusters::none;
  Outflows outflows;
  const auto pass = [&](const Face& face) {
    const double* seen = reflected_.add(block.coefficients[face.cell].faces[face.axis][face.side],
                                        face.side, slots_[visit.slots[face.axis]]);
    if (needs_booking) {
      pass_face(block, stage, face, visit, seen, outflows);
    }
  };
  reflected_.clear();
  for (Index axis = 0; axis < block.mesh.dimension(); ++axis) {
    const Face lower{visit.cell, axis, lower_side};
    const Face upper{visit.cell, axis, upper_side};
    if (visit.starts_line[axis]) {
      spatial_.start_line(block.stencils.of(stage, lower, mirrored_.data()),
                          slots_[visit.slots[axis]]);
    }
    pass(lower);
    spatial_.cross_cell(block.stencils.of(stage, upper, mirrored_.data()), axis,
                        slots_[visit.slots[axis]], {net_flux_.data(), outgoing, axis == 0});
    pass(upper);
  }
  if (const double* reflected = reflected_.add_to({net_flux_.data(), outgoing, false})) {
    const PerSpecies energy = block.accounts.pass_reflected(stage, visit.cell, reflected, books_);
    for (Index species = 0; species < grid_.species; ++species) {
      outflows.of_cell[species] += energy[species];
      outflows.of_cluster[species] += energy[species];
    }
  }
  return outflows;
}

void StreamingWorker::stream_cell(StreamingBlock& block, const Stage& stage, const Visit& visit,
                                  double* rate) {
  const Index cell = visit.cell;
  const CellCoefficients& coefficients = block.coefficients[cell];
  double* outgoing = coefficients.heats || coefficients.turns ? outgoing_flux_.data() : nullptr;
  const Outflows outflow = cross_faces(block, stage, visit, outgoing);

  const bool is_alone = block.merged.clusters().of(cell) == Clusters::none;
  const double step = is_alone ? stage.step : block.merged.own_step(stage, cell);
  const double* radial_step = block.stencils.radial_step(cell);
  substeps_ += momentum_.advance({&coefficients,
                                  stage.start(),
                                  step,
                                  stage.f + cell * bins_,
                                  net_flux_.data(),
                                  outgoing,
                                  {radial_step, radial_step},
                                  nullptr,
                                  block.accounts.budget(cell).shifts_energy,
                                  block.stencils.root_opacity(cell)},
                                 rate);
  if (is_alone) {
    block.accounts.close(stage, cell, outflow.of_cell, momentum_.end_values().data(), rate, books_);
    weight_second_stage(block, stage, cell, rate);
  } else {
    block.accounts.correct_member(stage, step, cell, outflow.of_cell, momentum_.end_values().data(),
                                  rate, books_);
    block.member_outflows[(rate - block.member_rates.data()) / bins_] = outflow.of_cluster;
  }
}

void StreamingWorker::stream_plain_cell(StreamingBlock& block, const Stage& stage,
                                        const Visit& visit, double* rate) {
  using enum PlainKernel::Outcome;
  if (const PlainKernel::Outcome outcome = plain_.stream(block, stage, visit, slots_, rate);
      outcome != done) {
    Visit again = visit;
    if (outcome == spoilt) {
      again.starts_line.fill(true);
    }
    stream_cell(block, stage, again, rate);
    return;
  }
  ++substeps_;
  for (Index number = 0; visit.is_on_wall && number < 2 * block.mesh.dimension(); ++number) {
    if (const Face face{visit.cell, number / 2, number % 2}; block.mesh.is_on_wall(face)) {
      block.accounts.pass(stage, face,
                          face.side == upper_side ? slots_[visit.slots[face.axis]].flux
                                                  : plain_.starting_flux(face.axis),
                          books_);
    }
  }
}

void StreamingWorker::stream_clusters(StreamingBlock& block, const Stage& stage,
                                      const RateSink& sink) {
  block.merged.advance(
      stage, momentum_, [&](Index cell) { return block.stencils.least_opacity(cell); },
      block.member_rates.data());
  const std::vector<Index>& members = block.merged.clusters().members();
  for (Index member = 0; member < std::ssize(members); ++member) {
    block.accounts.close(stage, members[member], block.member_outflows[member],
                         block.merged.end_values(members[member]),
                         &block.member_rates[member * bins_], books_);
  }
  block.accounts.close_clusters(stage, block.member_rates.data(), books_);
  for (Index member = 0; member < std::ssize(members); ++member) {
    weight_second_stage(block, stage, members[member], &block.member_rates[member * bins_]);
    sink({members[member], 1, &block.member_rates[member * bins_], 0});
  }
}

// With the mass M, the mean to be conserved is (M_old initial + (2 M_new - M_old) f_end)/(2 M_new),
// where f_end is the end of this stage. The integrator forms (initial + f_end)/2; what that lacks
// of the conserved mean is added to the rate.
void StreamingWorker::weight_second_stage(const StreamingBlock& block, const Stage& stage,
                                          Index cell, double* rate) {
  if (stage.is_second() && block.duration > 0 && block.coefficients[cell].mass_rate != Vector4{}) {
    add_growth(grid_, block.coefficients[cell], stage, cell * bins_, masses_, rate);
  }
}

}  // namespace nuboltz
