#pragma once

#include <nuboltz/transport/cell_budget.hpp>
#include <nuboltz/transport/moment_heating_kernel.hpp>

namespace nuboltz {

/// One forward Euler step of one cell's moments; see closure.hpp for their forms.
struct MomentStep {
  const CellCoefficients* coefficients;
  CellClosure closure;
  double start;  ///< c t from the start of the time step to that of this stage.
  double step;   ///< c dt
  const double* conserved;
  const double* primitive;
  const double* radial_step;   ///< What to add to those for the turning; may be null.
  const double* root_opacity;  ///< The square root of the opacity, per group.
  bool needs_mending;          ///< Whether a flux is beyond its bound.
};

/// The zeroth and first moments of MomentumKernel's equation. With q^a = 4 pi mass_0 u^a,
///   dq^a/d(c t) = -S^a - 4 pi heating_bc Delta(eps^3 M^abc)/w + the TurningSource,
/// where S is the net spatial flux. Only the heating takes substeps. A flux that starts beyond its
/// bound is brought back to it. With the Fermi-Dirac closure, so is one that would end there.
class MomentCellKernel {
 public:
  MomentCellKernel(const PhaseSpace& space, const Scheme& scheme);

  /// Sets rate = (u after the step - u)/(c dt), and returns the number of substeps. It overwrites
  /// `loss`, which holds S.
  Index advance(const MomentStep& cell, double* loss, double* rate);

  /// That of the last advance().
  CellBudget budget(const MomentStep& cell, const BudgetCoefficients& coefficients);

  /// With the Fermi-Dirac closure, changes a rate so that the step ends within its bounds.
  void limit_fluxes(const MomentStep& cell, double* rate);

  /// The number of groups whose flux it has limited since the last call.
  double take_limited() { return std::exchange(limited_, 0); }

 private:
  void add_turning(const MomentStep& cell, double* loss);
  void add_mending(const MomentStep& cell, double* loss);
  void set_spare(const MomentStep& cell, const double* loss, double elapsed, double substep);

  const MomentumGrid& momentum_;
  Index dimension_;
  bool balances_constant_;  ///< See BudgetTally.
  MomentHeatingKernel heating_;
  AlignedValues bin_energy_;  ///< Per group: 4 pi times the weight and the energy.
  std::array<AlignedValues, 2> spare_;
  AlignedValues current_, primitive_, whole_loss_;
  double limited_ = 0;
  AlignedValues gains_;  ///< [force][group]
};

}  // namespace nuboltz
