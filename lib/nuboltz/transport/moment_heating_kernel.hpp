#pragma once

#include <nuboltz/momentum/closure.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/transport/coefficients.hpp>
#include <nuboltz/transport/energy_slopes.hpp>

namespace nuboltz {

/// The moments' advection in energy, with the flux eps^3 4 pi heating_bc M^abc. On a face J is
/// reconstructed in its logit, and the higher moments keep their ratios to it. The flux is HLL's,
/// between the least and the largest heating of any direction. Where collisions turn a particle
/// before it has crossed a bin, those two close in on the mean, as for a TrappedSpectrum.
class MomentHeatingKernel {
 public:
  MomentHeatingKernel(const MomentumGrid& momentum, const Scheme& scheme);

  /// The largest flow that leaves a bin, for CellCoefficients::heating.
  [[nodiscard]] double outflow(const std::array<double, quadratic_terms>& heating) const;

  struct Substep {
    const CellCoefficients* coefficients;
    CellClosure closure;
    const double* primitive;
    const double* root_opacity;
    /// Per group: the particles and the holes that a bin can spare per c t.
    std::array<const double*, 2> spare;
    double share;  ///< Of the whole step.
  };

  /// Adds the term to `loss`, and the substep's share to end_fluxes().
  void add_loss(const Substep& substep, double* loss);

  /// The J that would enter at an end of the energy grid, from a cell's J per group.
  [[nodiscard]] double end_value(const double* mean, Index side, Index species) const {
    const Index bins = momentum_.energy.size();
    const Index end = species * bins + side * (bins - 1);
    if (slopes_[side].entering[end] == 0) {
      return 0;
    }
    if (side == lower_side || bins == 1) {
      return mean[end];
    }
    // Moments have no maximum principle, so a top bin that fed itself could grow without end.
    return mean[end] > mean[end - 1] ? mean[end - 1] * mean[end - 1] / mean[end]
                                     : entering_value(mean + end, -1);
  }

  /// The flux towards higher energies over eps^3, as [side][species].
  using EndFluxes = std::array<std::array<Vector4, most_species>, 2>;
  [[nodiscard]] EndFluxes& end_fluxes() { return end_fluxes_; }

 private:
  void reconstruct(const double* mean);
  template <Index Axes>
  void set_fluxes(const Substep& substep);
  template <Index Axes>
  void add_bottom_fluxes(const Substep& substep, double* loss);

  const MomentumGrid& momentum_;
  Index stride_;  ///< Of the rows below, each of which has a group_margin.
  EnergySlopes slopes_;
  std::array<AlignedValues, 2> per_leaving_;  ///< 1/EnergyStencils::leaving of each way.
  AlignedValues odds_, logit_, root_opacity_;
  std::array<AlignedValues, 2> faces_;  ///< J on a bin's upper and on its lower face.
  std::array<AlignedValues, 2> spare_;  ///< The particles and holes that may leave downwards.
  AlignedValues held_, passing_;        ///< M^a0/J, and the flux over J.
  AlignedValues flux_;                  ///< Through each bin's upper face.
  EndFluxes end_fluxes_{};
};

}  // namespace nuboltz
