#pragma once

#include <nuboltz/flow/flow_state.hpp>

// Between the matter of one cell and its conserved variables.

namespace nuboltz {

FlowConserved conserved_of(const FlowCell& cell, const CellPlace& place, double conformal_factor);

/// The inverse of conserved_of(); see the recovered_cell() of one dimension.
FlowCell recovered_cell(const Eos& eos, const EosRanges& ranges, const FlowConserved& conserved,
                        const CellPlace& place, double conformal_factor, FlowCell guess);

/// The momentum in the flat orthonormal basis.
inline Vector3 flat_momentum(const FlowConserved& conserved, const CellPlace& place) {
  const Vector3& momentum = conserved.momentum;
  return {momentum[0] / place.levers[0], momentum[1] / place.levers[1],
          momentum[2] / place.levers[2]};
}

/// The energy is that of a metric that does not respond.
FlowTotals totals_of(const FlowConserved& conserved, const CellPlace& place,
                     const CellMetric& metric);

/// The mass fractions of each stage and all lighter ones.
inline Fuel running_sums(const Fuel& fuel) { return {fuel[0], fuel[0] + fuel[1], total_of(fuel)}; }

}  // namespace nuboltz
