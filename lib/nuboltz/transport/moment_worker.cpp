#include <nuboltz/support/small_products.hpp>
#include <nuboltz/transport/moment_worker.hpp>
#include <nuboltz/transport/stage_sums.hpp>

namespace nuboltz {

MomentWorker::MomentWorker(const PhaseSpace& space, const Scheme& scheme, Index thread)
    : StreamingWorker(space, scheme, thread),
      closure_(space.closure),
      faces_(grid_),
      cells_(space, scheme),
      entering_(bins_) {}

void MomentWorker::set_flux(const StreamingBlock& block, const Stage& stage, const Face& face,
                            double* flux) {
  const Mesh& mesh = block.mesh;
  Stage primitive = stage;
  primitive.f = block.moments.primitive();
  const FaceStencil stencil = block.stencils.of(primitive, face, mirrored_.data());
  const Index beyond = mesh.neighbour(face.cell, face.axis, face.side);
  const Index ghost = beyond - mesh.own_cells();
  if (const auto [below, above] = stencil.face->is_excised; below || above) {
    const Index side = below ? lower_side : upper_side;
    faces_.set_wall_flux(stencil, side, closure_.of(side == face.side ? face.cell : beyond),
                         nullptr, flux);
    return;
  }
  if (ghost < 0 || !mesh.ghosts()[ghost].open_wall) {
    const bool is_below = face.side == upper_side;
    faces_.set_flux(
        stencil,
        {closure_.of(is_below ? face.cell : beyond), closure_.of(is_below ? beyond : face.cell)},
        flux);
    return;
  }
  const double* held = block.halo.inflow_of(ghost);
  if (held != nullptr) {
    recover_moments(block.moments.frame(face.cell, stage.start()), held, entering_.data());
  }
  faces_.set_wall_flux(stencil, face.side, closure_.of(face.cell),
                       held != nullptr ? entering_.data() : nullptr, flux);
}

const double* MomentWorker::flux_through(const StreamingBlock& block, const Stage& stage,
                                         const Face& face) {
  set_flux(block, stage, face, slots_[0].flux);
  return slots_[0].flux;
}

void MomentWorker::stream_cell(StreamingBlock& block, const Stage& stage, const Visit& visit,
                               double* rate) {
  const Index cell = visit.cell;
  const bool is_alone = block.merged.clusters().of(cell) == Clusters::none;
  const Outflows outflow = sum_fluxes(
      block, stage, visit,
      [&](const Face& face, double* flux) { set_flux(block, stage, face, flux); },
      [](const Face& /*face*/, const double* /*flux*/) {});
  if (stays_empty(block, cell, rate)) {
    return;
  }
  const MomentStep step{&block.coefficients[cell],
                        closure_.of(cell),
                        stage.start(),
                        stage.step,
                        stage.f + cell * bins_,
                        block.moments.primitive() + cell * bins_,
                        block.stencils.radial_step(cell),
                        block.stencils.root_opacity(cell),
                        block.moments.needs_mending(cell)};
  substeps_ += cells_.advance(step, net_flux_.data(), rate);
  const auto budget = [&] { return cells_.budget(step, block.accounts.budget(cell)); };
  if (is_alone) {
    block.accounts.close(stage, cell, outflow.of_cell, budget, rate, books_);
    weight_second_stage(block, stage, cell, rate);
    return;
  }
  const Index member = (rate - block.member_rates.data()) / bins_;
  block.member_budgets[member] = budget();
  block.member_outflows[member] = outflow.of_cluster;
  block.accounts.correct_member(
      stage, stage.step, cell, outflow.of_cell, [&] { return block.member_budgets[member]; }, rate,
      books_);
}

void MomentWorker::stream_clusters(StreamingBlock& block, const Stage& stage) {
  block.merged.advance_moments(
      stage, [&](Index cell) { return block.stencils.least_opacity(cell); },
      block.member_rates.data());
  for (Index first = 0; const Index cell : block.merged.clusters().members()) {
    cells_.limit_fluxes({&block.coefficients[cell], closure_.of(cell), stage.start(), stage.step,
                         stage.f + cell * bins_, nullptr, nullptr, nullptr, false},
                        &block.member_rates[std::exchange(first, first + bins_)]);
  }
  close_clusters(block, stage, [&](Index member) { return block.member_budgets[member]; });
}

}  // namespace nuboltz
