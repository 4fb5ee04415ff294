#pragma once

#include <nuboltz/transport/coefficients.hpp>
#include <nuboltz/transport/heating_kernel.hpp>
#include <nuboltz/transport/turning_kernel.hpp>

namespace nuboltz {

/// One forward Euler step of one cell.
struct CellStep {
  const CellCoefficients* coefficients;
  double start;  ///< c t from the start of the time step to that of this stage.
  double step;   ///< c dt
  const double* f;
  const double* net_flux;       ///< Net flux out of the spatial faces; frozen during the step.
  const double* outgoing_flux;  ///< Its outgoing part; needed only if the cell heats or turns.

  /// Per angle, what to add to f for the fluxes in it. Both may be null; see RadialSteps.
  std::array<const double*, 2> turning_step;
  /// The flow out of the spatial faces, per direction; if null, it comes from the coefficients.
  const double* spatial_outflow;
  bool wants_end_values;
  const double* root_opacity;  ///< The square root of the opacity, per group.
};

/// Advection in angle and energy within a cell, in as many substeps as that cell needs. So only
/// spatial advection limits the time step. A substep of length h solves, in each bin,
///   M_new f_new = M f - h [S + sum_edges B f_edge + A (eps_+^3 f_+ - eps_-^3 f_-)/w].
/// M, B (outwards) and A are the mass, turning and heating of CellCoefficients, integrated over the
/// direction bin or its edge. S is the net spatial flux, w is EnergyGrid::weight(), and + and - are
/// the upper and lower face in energy.
///
/// These are the momentum terms of Offermans et al., eq. 64, with the upwinding of eqs. 36 and 37.
/// The substeps, the slopes in log(f/(1 - f)) along energy and the limit exportable() are not in
/// the paper.
///
/// HeatingKernel and TurningKernel give the two terms. Where only the turning needs substeps, as
/// with many directions, the heating is taken once and frozen like S.
class MomentumKernel {
 public:
  MomentumKernel(const PhaseSpace& space, const Scheme& scheme);

  /// Sets rate = (f after the step - f)/(c dt), and returns the number of substeps.
  Index advance(CellStep cell, double* rate);

  /// Drops the cached factors. Call it when the coefficients may have changed.
  void forget() { plain_cell_ = nullptr; }

  /// HeatingKernel::end_values(), averaged over the last step that wanted them.
  [[nodiscard]] const std::vector<double>& end_values() const { return heating_.end_values(); }

 private:
  void advance_plain_cell(const CellStep& cell, double* rate);
  void set_masses(const CellStep& cell);
  void set_flows(const CellStep& cell);
  [[nodiscard]] double load(double step, const AlignedValues& outflow) const;
  void set_limits(const CellStep& cell, const double* f, double remaining, double substep,
                  const AlignedValues& outflow);
  void freeze_heating(CellStep& cell);
  const double* set_turning_fluxes(const CellStep& cell, const double* f, const double* loss);
  const double* without_isotropic_change(const double* initial, const double* f);
  void apply_loss(const CellStep& cell, const double* f, const double* loss, Index done,
                  Index substeps, double* rate);

  const MomentumGrid& momentum_;
  Index dimension_;
  HeatingKernel heating_;
  std::array<TurningKernel, 2> turning_;
  ExportLimits limits_;

  // Per direction. The outflows are the sums of the flows that leave a bin: those that are frozen,
  // those in energy, and those of the substeps.
  AlignedValues mass_, mass_rate_, frozen_outflow_, heating_outflow_, outflow_;
  std::array<AlignedValues, 3> factors_;
  // Per bin. `loss_` holds the bracket of the equation above, but for the polar angle.
  AlignedValues current_, anisotropic_, stepped_, loss_, frozen_net_, frozen_outgoing_;
  /// The cell whose -1/M is cached in `factors_`, if any. It has only spatial advection.
  const CellCoefficients* plain_cell_ = nullptr;
};

}  // namespace nuboltz
