#pragma once

#include <nuboltz/transport/plain_kernel.hpp>
#include <nuboltz/transport/reflected_flux.hpp>
#include <nuboltz/transport/streaming_worker.hpp>

namespace nuboltz {

/// Streams f on direction bins.
class OrdinateWorker final : public StreamingWorker {
 public:
  OrdinateWorker(const PhaseSpace& space, const Scheme& scheme, Index thread);

  void begin_stage() override;
  void stream_clusters(StreamingBlock& block, const Stage& stage) override;
  const double* flux_through(const StreamingBlock& block, const Stage& stage,
                             const Face& face) override;

 private:
  void sweep_cells(StreamingBlock& block, const Stage& stage, Index patch,
                   const RateSink& sink) override;
  void stream_cell(StreamingBlock& block, const Stage& stage, const Visit& visit,
                   double* rate) override;
  Outflows cross_faces(StreamingBlock& block, const Stage& stage, const Visit& visit,
                       double* outgoing);
  /// `end_values` are MomentumKernel::end_values().
  CellBudget budget_of(const StreamingBlock& block, const Stage& stage, Index cell,
                       const double* end_values);
  void sweep_plain(StreamingBlock& block, const Stage& stage, Index patch, const RateSink& sink);
  void stream_chunk(StreamingBlock& block, const Stage& stage, const PlainPatch& patch,
                    const PlainChunk& chunk, double* sums);

  SpatialKernel spatial_;
  ReflectedFlux reflected_;
  MomentumKernel momentum_;
  PlainKernel plain_;
  AlignedValues chunk_;  ///< The sums of a plain chunk, while its fronts need the initial f.
  AlignedValues outgoing_flux_;
};

}  // namespace nuboltz
