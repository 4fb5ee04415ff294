#include <nuboltz/support/stopwatch.hpp>
#include <nuboltz/transport/ordinate_worker.hpp>
#include <nuboltz/transport/stage_sums.hpp>

namespace nuboltz {

OrdinateWorker::OrdinateWorker(const PhaseSpace& space, const Scheme& scheme, Index thread)
    : StreamingWorker(space, scheme, thread),
      spatial_(grid_),
      reflected_(grid_),
      momentum_(space, scheme),
      plain_(space),
      chunk_(batch_),
      outgoing_flux_(bins_) {}

void OrdinateWorker::begin_stage() {
  StreamingWorker::begin_stage();
  spatial_.forget();
  momentum_.forget();
}

void OrdinateWorker::sweep_cells(StreamingBlock& block, const Stage& stage, Index patch,
                                 const RateSink& sink) {
  if (block.plain.applies()) {
    sweep_plain(block, stage, patch, sink);
  } else {
    StreamingWorker::sweep_cells(block, stage, patch, sink);
  }
}

CellBudget OrdinateWorker::budget_of(const StreamingBlock& block, const Stage& stage, Index cell,
                                     const double* end_values) {
  return books_.budget_tally(block.coefficients[cell], block.accounts.budget(cell),
                             stage.f + cell * bins_, end_values);
}

const double* OrdinateWorker::flux_through(const StreamingBlock& block, const Stage& stage,
                                           const Face& face) {
  spatial_.start_line(block.stencils.of(stage, face, mirrored_.data()), slots_[0]);
  return slots_[0].flux;
}

StreamingWorker::Outflows OrdinateWorker::cross_faces(StreamingBlock& block, const Stage& stage,
                                                      const Visit& visit, double* outgoing) {
  const bool is_booked = needs_booking(block, visit);
  const Clusters& clusters = block.merged.clusters();
  Outflows outflows;
  const auto pass = [&](const Face& face) {
    const double* seen = reflected_.add(block.coefficients[face.cell].faces[face.axis][face.side],
                                        face.side, slots_[visit.slots[face.axis]]);
    if (is_booked) {
      if (clusters.of(face.cell) != Clusters::none && !clusters.is_inner_face(face)) {
        block.merged.add_flux(face, seen);
      }
      pass_face(block, stage, face, visit, outflows);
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
  add_parts(
      block, visit.cell,
      [&](const Face& face, const double* flux) {
        if (outgoing != nullptr) {
          add_outgoing(face, flux, outgoing);
        }
        if (clusters.of(face.cell) != Clusters::none) {
          block.merged.add_flux(face, flux);
        }
      },
      outflows);
  if (const double* reflected = reflected_.add_to({net_flux_.data(), outgoing, false})) {
    const PerSpecies energy = block.accounts.pass_reflected(stage, visit.cell, reflected, books_);
    for (Index species = 0; species < grid_.species; ++species) {
      outflows.of_cell[species] += energy[species];
      outflows.of_cluster[species] += energy[species];
    }
  }
  return outflows;
}

void OrdinateWorker::stream_cell(StreamingBlock& block, const Stage& stage, const Visit& visit,
                                 double* rate) {
  const Index cell = visit.cell;
  const CellCoefficients& coefficients = block.coefficients[cell];
  double* outgoing = coefficients.heats || coefficients.turns ? outgoing_flux_.data() : nullptr;
  const Outflows outflow = cross_faces(block, stage, visit, outgoing);
  if (stays_empty(block, cell, rate)) {
    return;
  }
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
  const auto budget = [&] { return budget_of(block, stage, cell, momentum_.end_values().data()); };
  if (is_alone) {
    block.accounts.close(stage, cell, outflow.of_cell, budget, rate, books_);
    weight_second_stage(block, stage, cell, rate);
  } else {
    block.accounts.correct_member(stage, step, cell, outflow.of_cell, budget, rate, books_);
    block.member_outflows[(rate - block.member_rates.data()) / bins_] = outflow.of_cluster;
  }
}

void OrdinateWorker::stream_chunk(StreamingBlock& block, const Stage& stage,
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

void OrdinateWorker::sweep_plain(StreamingBlock& block, const Stage& stage, Index patch,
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

void OrdinateWorker::stream_clusters(StreamingBlock& block, const Stage& stage) {
  block.merged.advance(
      stage, momentum_, [&](Index cell) { return block.stencils.least_opacity(cell); },
      block.member_rates.data());
  close_clusters(block, stage, [&](Index member) {
    const Index cell = block.merged.clusters().members()[member];
    return budget_of(block, stage, cell, block.merged.end_values(cell));
  });
}

}  // namespace nuboltz
