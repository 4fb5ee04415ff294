#include <nuboltz/support/stopwatch.hpp>
#include <nuboltz/transport/stage_sums.hpp>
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

StreamingWorker::StreamingWorker(const PhaseSpace& space, const Scheme& scheme, Index thread)
    : grid_(space.momentum),
      bins_(space.bins_per_cell()),
      thread_(thread),
      spatial_(grid_),
      reflected_(grid_),
      momentum_(space, scheme),
      plain_(space),
      books_(grid_, scheme),
      slots_(grid_.shape()),
      batch_(cells_per_batch(space) * bins_),
      chunk_(batch_),
      net_flux_(bins_),
      outgoing_flux_(bins_),
      mirrored_(bins_) {
  masses_.fill(AlignedValues(grid_.directions.size()));
}

void StreamingWorker::begin_stage() {
  spatial_.forget();
  momentum_.forget();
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

void StreamingWorker::sweep(StreamingBlock& block, const Stage& stage, Index patch,
                            const RateSink& sink) {
  // A plain cell at a front takes three more.
  if (const Index slots = block.plan.slots() + 3; slots > std::ssize(slot_energies_)) {
    slots_.make_room(slots);
    slot_energies_.resize(slots);
  }
  if (block.plain.applies()) {
    sweep_plain(block, stage, patch, sink);
    return;
  }
  const Index capacity = std::ssize(batch_) / bins_;
  const std::vector<Index>& members = block.merged.clusters().members();
  Index first = 0;
  Index cells = 0;
  Stopwatch watch;
  for (const Visit& visit : block.plan.visits(patch)) {
    prefetch_for(block, stage, visit.cell);
    if (block.merged.clusters().of(visit.cell) != Clusters::none) {
      stream_cell(
          block, stage, visit,
          &block.member_rates[(std::ranges::lower_bound(members, visit.cell) - members.begin()) *
                              bins_]);
      continue;
    }
    if (cells > 0 && (cells == capacity || visit.cell != first + cells)) {
      sink({first, std::exchange(cells, 0), batch_.data(), watch.seconds(), patch, thread_});
      watch = {};
    }
    first = visit.cell - cells;
    stream_cell(block, stage, visit, &batch_[cells++ * bins_]);
  }
  if (cells > 0) {
    sink({first, cells, batch_.data(), watch.seconds(), patch, thread_});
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

void StreamingWorker::stream_chunk(StreamingBlock& block, const Stage& stage,
                                   const PlainPatch& patch, const PlainChunk& chunk, double* sums) {
  substeps_ += chunk.cells;
  if (!chunk.may_reflect) {
    plain_.stream(block, stage, patch, chunk, slots_, sums);
    return;
  }
  plain_.stream(block, stage, patch, chunk, slots_, chunk_.data());
  const auto spare = static_cast<std::int32_t>(block.plan.slots());
  for (auto cell = plain_.front_cells().lower_bound(chunk.first_cell);
       cell != plain_.front_cells().end() && *cell < chunk.first_cell + chunk.cells; ++cell) {
    double* sum = &chunk_[(*cell - chunk.first_cell) * bins_];
    --substeps_;
    stream_cell(block, stage, {*cell, {spare, spare + 1, spare + 2}, {true, true, true}, false},
                sum);
    if (stage.destination != nullptr) {
      set_explicit_stage(stage, *cell * bins_, bins_, sum, sum);
    }
  }
  std::copy_n(chunk_.begin(), chunk.cells * bins_, sums);
}

void StreamingWorker::sweep_plain(StreamingBlock& block, const Stage& stage, Index patch,
                                  const RateSink& sink) {
  const bool is_summed = stage.destination != nullptr;
  const double share = stage.initial != nullptr ? 0.5 : 1;
  plain_.begin_patch(is_summed ? SumWeights{share, 1 - share, share * stage.step}
                               : SumWeights{0, 0, 1});
  // Sums go straight to their destination, and long batches share the sink's cost among more cells.
  const Index most_bins = (is_summed ? 8 : 1) * std::ssize(batch_);
  RateBatch batch{0, 0, nullptr, 0, patch, thread_, is_summed};
  Stopwatch watch;
  const auto hand_over = [&] {
    batch.seconds = watch.seconds();
    sink(batch);
    batch.cells = 0;
    watch = {};
  };
  for (const PlainChunk& chunk : block.plain[patch].chunks) {
    if (batch.cells > 0 && ((batch.cells + chunk.cells) * bins_ > most_bins ||
                            chunk.first_cell != batch.first_cell + batch.cells)) {
      hand_over();
    }
    batch.first_cell = chunk.first_cell - batch.cells;
    batch.rates = is_summed ? stage.destination + batch.first_cell * bins_ : batch_.data();
    stream_chunk(block, stage, block.plain[patch], chunk, batch.rates + batch.cells * bins_);
    batch.cells += chunk.cells;
  }
  hand_over();
  for (const auto& [face, flux] : plain_.walls()) {
    if (face) {
      block.accounts.pass(stage, *face, flux.data(), books_);
    }
  }
}

void StreamingWorker::stream_clusters(StreamingBlock& block, const Stage& stage) {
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
