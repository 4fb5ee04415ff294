#pragma once

#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/petsc/node_ranks.hpp>
#include <nuboltz/transport/accounts.hpp>
#include <nuboltz/transport/interfaces.hpp>
#include <nuboltz/transport/moment_field.hpp>
#include <nuboltz/transport/plain_plan.hpp>

namespace nuboltz {

/// All that streaming keeps for a block of cells, which is a rank's part of the mesh. A sweep only
/// reads it, but for the energy that a cell carries and the sums of a cell's cluster.
struct StreamingBlock {
  /// Collective.
  StreamingBlock(const PhaseSpace& space, const Scheme& scheme)
      : mesh(space.mesh),
        moments(space, coefficients),
        halo(space),
        interfaces(space),
        merged(space, scheme, halo, coefficients),
        stencils(space, scheme, halo, merged, coefficients),
        accounts(space, scheme, merged.clusters(), coefficients),
        plan(space, merged.clusters(),
             [&, overlaps = scheme.overlaps_halo.value_or(NodeRanks(mesh.comm()).size() <
                                                          size_of(mesh.comm()))](Index cell) {
               return !overlaps || stencils.must_wait(cell);
             }),
        member_outflows(merged.clusters().members().size()),
        member_budgets(space.momentum.directions.holds_moments() ? member_outflows.size() : 0),
        member_rates(member_outflows.size() * space.bins_per_cell()) {}

  const Mesh& mesh;
  CoefficientTable coefficients;
  MomentField moments;
  Halo halo;
  Interfaces interfaces;
  MergedCells merged;
  FaceStencils stencils;
  Accounts accounts;
  SweepPlan plan;
  PlainPlan plain;
  double duration = 0;  ///< The c dt over which the background changes; 0 if it is stationary.

  // Per merged cell, in the order of Clusters::members(): the energy that it passes out of its
  // cluster, the budget of its moments, and its rate.
  std::vector<PerSpecies> member_outflows;
  std::vector<CellBudget> member_budgets;
  AlignedValues member_rates;
};

}  // namespace nuboltz
