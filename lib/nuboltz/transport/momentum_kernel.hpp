#pragma once

#include <nuboltz/transport/coefficients.hpp>
#include <nuboltz/transport/trapped_spectrum.hpp>

namespace nuboltz {

/// One forward Euler step of one cell.
struct CellStep {
  const CellCoefficients* coefficients;
  double start;  ///< c times the time since the coefficients' mass held.
  double step;   ///< c dt
  const double* f;
  const double* net_flux;       ///< Through the spatial faces; frozen during the step.
  const double* outgoing_flux;  ///< Needed only if the cell heats or turns.

  /// Per angle, what to add to f for the fluxes in it. Both may be null; see RadialSteps.
  std::array<const double*, 2> turning_step;
  const double* spatial_outflow;  ///< Per direction; if null, that of the coefficients' faces.
  bool wants_end_values;
  const double* root_opacity;  ///< Per group.
};

/// Advection in angle and energy within a cell, in as many substeps as that cell needs. So only
/// spatial advection limits the time step.
///
/// Face values are upwind, but for those of a TrappedSpectrum. Where the ends of the energy grid
/// extrapolate, particles enter with the lowest bin's f at the bottom, and with a falling
/// spectrum's continuation at the top.
class MomentumKernel {
 public:
  MomentumKernel(const PhaseSpace& space, const Scheme& scheme);

  /// Sets rate = (f after the step - f)/(c dt), and returns the number of substeps.
  Index advance(const CellStep& cell, double* rate);

  /// Call it when the coefficients may have changed.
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

    // Per direction.
    AlignedValues mass, mass_rate, spatial_outflow, momentum_outflow, heating, states;
    std::array<AlignedValues, 2> turning;
    std::array<AlignedValues, 3> factors;
    // Per bin.
    AlignedValues current, anisotropic, stepped, particles, loss, edge_flux, edge_value;
    // Per bin, with a margin on either side.
    AlignedValues logit, face_value, step;
    /// A cell in which nothing happens but spatial advection, if the last factors are its own.
    const CellCoefficients* plain_cell = nullptr;
    std::vector<double> end_values;
  };

 private:
  Work work_;
};

}  // namespace nuboltz
