#pragma once

#include <nuboltz/transport/massive_advection.hpp>
#include <nuboltz/transport/streaming_worker.hpp>

namespace nuboltz {

/// Streams particles with a mass, whose flows differ from one momentum bin to the next; see
/// massive_bins.hpp. Its faces are those of SpatialKernel with linear slopes, but do not reflect at
/// fronts. No bin drains faster than light would, so the step is that of light. It merges no cells.
class MassiveWorker final : public StreamingWorker {
 public:
  MassiveWorker(const PhaseSpace& space, const Scheme& scheme, Index thread);

  void stream_clusters(StreamingBlock& /*block*/, const Stage& /*stage*/) override {}
  const double* flux_through(const StreamingBlock& block, const Stage& stage,
                             const Face& face) override;

 private:
  void stream_cell(StreamingBlock& block, const Stage& stage, const Visit& visit,
                   double* rate) override;
  void weight_second_stage(const StreamingBlock& block, const Stage& stage, Index cell,
                           double* rate) override;
  void set_flux(const StreamingBlock& block, const Stage& stage, const Face& face, double* flux);

  [[nodiscard]] Amounts from_metric(const BudgetCoefficients& budget, const double* f) const;
  /// What leaves the momentum grid per unit of f, in the cell of the last advance().
  [[nodiscard]] Amount through_end(const BudgetCoefficients& budget, Index side,
                                   Index direction) const;

  /// The energy per c t that the discrete terms would fail to account for, if f were 1.
  double constant_mismatch(const StreamingBlock& block, Index cell);
  CellBudget budget_of(const StreamingBlock& block, const Stage& stage, Index cell);

  MassiveAdvection advection_;
  bool balances_constant_;  ///< See BudgetTally.
  std::vector<double> outgoing_, ones_;
  std::array<std::vector<double>, 2> scratch_;
};

}  // namespace nuboltz
