#pragma once

#include <nuboltz/transport/moment_cell_kernel.hpp>
#include <nuboltz/transport/moment_face_kernel.hpp>
#include <nuboltz/transport/streaming_worker.hpp>

namespace nuboltz {

/// Streams the two moments. Its stages have the conserved ones, and the block the primitive ones.
class MomentWorker final : public StreamingWorker {
 public:
  MomentWorker(const PhaseSpace& space, const Scheme& scheme, Index thread);

  void stream_clusters(StreamingBlock& block, const Stage& stage) override;
  const double* flux_through(const StreamingBlock& block, const Stage& stage,
                             const Face& face) override;

  double take_limited() override { return cells_.take_limited(); }

 private:
  void stream_cell(StreamingBlock& block, const Stage& stage, const Visit& visit,
                   double* rate) override;
  void set_flux(const StreamingBlock& block, const Stage& stage, const Face& face, double* flux);

  const ClosureField& closure_;
  MomentFaceKernel faces_;
  MomentCellKernel cells_;
  AlignedValues entering_;  ///< The primitive moments behind an inflow wall.
};

}  // namespace nuboltz
