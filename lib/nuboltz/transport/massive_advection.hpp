#pragma once

#include <nuboltz/transport/energy_slopes.hpp>
#include <nuboltz/transport/momentum_kernel.hpp>

namespace nuboltz {

/// MomentumKernel for particles of speed w = p/E < 1. The terms of CellCoefficients take factors by
/// their degree in n (Cardall, Endeve & Mezzacappa 2013):
///   turning:  1/w, 1 and w for the degrees 0, 1 and 2,
///   heating:  p^2 E for degree 1, and p^3 for the others.
/// The repair of the trace belongs to the spatial flows, and so takes w. With the means of
/// EnergyGrid, a constant f then stays constant. Slow bins turn fast, and set the substeps.
class MassiveAdvection {
 public:
  MassiveAdvection(const PhaseSpace& space, const Scheme& scheme);

  /// Sets rate = (f after the step - f)/(c dt), and returns the number of substeps.
  Index advance(const CellStep& cell, double* rate);

  /// The flow towards higher momenta through an end of the grid, in the last step's cell.
  [[nodiscard]] double end_flow(Index side, Index direction) const {
    return heating_[direction * (bins_ + 1) + side * bins_];
  }

  /// The f there, averaged over that step. A spectrum is direction * species + its species.
  [[nodiscard]] double end_value(Index side, Index spectrum) const {
    return end_values_[side][spectrum];
  }

 private:
  void set_heating(const CellCoefficients& cell);
  void set_turning(const CellCoefficients& cell, Index angle);
  void set_flows(const CellStep& cell);
  void set_limits(const CellStep& cell, double remaining, double substep);
  void add_turning(Index angle);
  void add_heating(Index direction, double share);
  [[nodiscard]] double limited(Index bin, double value) const {
    return ExportLimits::limited(value, least_[bin], most_[bin]);
  }

  const MomentumGrid& momentum_;
  Index dimension_;
  Index bins_;  ///< Of momentum.
  EnergySlopes slopes_;
  std::array<AngleStencils, 2> angles_;
  std::vector<double> heating_;                 ///< [direction][face in momentum]
  std::array<std::vector<double>, 2> turning_;  ///< Per angle and bin: through its upper edge.
  std::array<std::vector<double>, 2> end_values_;
  // Per bin. The outflows are those through the spatial faces, and those in momentum.
  std::vector<double> mass_, mass_rate_, frozen_outflow_, outflow_, f_, least_, most_, loss_;
  std::vector<double> logit_;                 ///< Per group, with a group_margin at both ends.
  std::array<std::vector<double>, 2> steps_;  ///< Of the logit, upwards and downwards.
};

}  // namespace nuboltz
