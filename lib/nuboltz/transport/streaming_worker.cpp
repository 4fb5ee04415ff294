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
  grid.set_states(cell.mass_after(stage.step), mass);
  grid.set_states(cell.mass_rate, growth);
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
      books_(grid_, scheme),
      slots_(grid_.shape()),
      batch_(cells_per_batch(space) * bins_),
      net_flux_(bins_),
      mirrored_(bins_) {
  masses_.fill(AlignedValues(grid_.directions.size()));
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
  sweep_cells(block, stage, patch, sink);
}

void StreamingWorker::sweep_cells(StreamingBlock& block, const Stage& stage, Index patch,
                                  const RateSink& sink) {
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
                                const Visit& visit, Outflows& outflows) {
  const Index number = visit.slots[face.axis];
  const bool is_member = block.merged.clusters().of(face.cell) != Clusters::none;
  const bool is_inner = is_member && block.merged.clusters().is_inner_face(face);
  if (face.side == upper_side || visit.starts_line[face.axis]) {
    slot_energies_[number] = block.accounts.pass(stage, face, slots_[number].flux, books_);
  }
  if (const auto [below, above] =
          block.coefficients[face.cell].faces[face.axis][face.side].is_excised;
      below != above) {
    block.accounts.swallow(stage, face, slots_[number].flux, books_);
  }
  for (Index species = 0; species < grid_.species; ++species) {
    const double energy = face.outward() * slot_energies_[number][species];
    outflows.of_cell[species] += energy;
    outflows.of_cluster[species] += is_inner ? 0 : energy;
  }
}

NUBOLTZ_VECTORISED void StreamingWorker::add_outgoing(const Face& face, const double* flux,
                                                      double* outgoing) const {
  const double outward = face.outward();
  const Index bins = bins_;
#pragma omp simd
  for (Index bin = 0; bin < bins; ++bin) {
    outgoing[bin] += larger(outward * flux[bin], 0);
  }
}

void StreamingWorker::close_clusters(StreamingBlock& block, const Stage& stage,
                                     const std::function<CellBudget(Index member)>& budget_of) {
  const std::vector<Index>& members = block.merged.clusters().members();
  for (Index member = 0; member < std::ssize(members); ++member) {
    block.accounts.close(
        stage, members[member], block.member_outflows[member], [&] { return budget_of(member); },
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
