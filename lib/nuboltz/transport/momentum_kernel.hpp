#pragma once

#include <nuboltz/transport/coefficients.hpp>
#include <nuboltz/transport/trapped_spectrum.hpp>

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
/// Face values are upwind, but for those of a TrappedSpectrum. Where the ends of the energy grid
/// extrapolate, particles enter with the lowest bin's f at the bottom, and with a falling
/// spectrum's continuation at the top.
class MomentumKernel {
 public:
  MomentumKernel(const PhaseSpace& space, const Scheme& scheme);

  /// Sets rate = (f after the step - f)/(c dt), and returns the number of substeps.
  Index advance(const CellStep& cell, double* rate);

  /// Drops the cached factors. Call it when the coefficients may have changed.
  void forget() { work_.plain_cell = nullptr; }

  /// The f on the two ends of the energy grid, averaged over the last step that wanted them, as
  /// [side][species][direction]. It is 0 where the boundary lets nothing pass.
  [[nodiscard]] const std::vector<double>& end_values() const { return work_.end_values; }

  struct Work {
    Work(const MomentumGrid& grid, const Scheme& scheme) : energy(grid, scheme), trapped(grid) {}

    EnergySlopes energy;
    TrappedSpectrum trapped;
    const MomentumGrid* momentum = nullptr;
    Index dimension = 0;
    bool is_parabolic = false;
    std::array<AngleStencils, 2> angles{};

    // Per direction: the coefficients, the flows that leave, and `states` of exportable().
    AlignedValues mass, mass_rate, spatial_outflow, momentum_outflow, heating, states;
    std::array<AlignedValues, 2> turning;
    std::array<AlignedValues, 3> factors;
    // Per bin. `loss` is the bracket of the equation above; `particles` is for exportable().
    AlignedValues current, anisotropic, stepped, particles, loss, edge_flux, edge_value;
    // Per bin, with a group_margin at both ends: the reconstruction in energy.
    AlignedValues logit, face_value, step;
    /// The cell whose -1/M is cached in `factors`, if any. It has only spatial advection.
    const CellCoefficients* plain_cell = nullptr;
    std::vector<double> end_values;
  };

 private:
  Work work_;
};

}  // namespace nuboltz
