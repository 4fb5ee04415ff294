#pragma once

#include <nuboltz/transport/cell_budget.hpp>

namespace nuboltz {

/// One forward Euler step of one cell, whose rate conserves particles but not yet energy.
struct UncorrectedStep {
  const CellCoefficients* coefficients;
  const BudgetCoefficients* budget;
  double start;  ///< As in CellStep.
  double step;
  const double* initial;  ///< The f at the start of the whole time step.
  const double* f;
  double* rate;
};

/// Makes each species' energy at infinity change by exactly what flows in, by moving particles to
/// the next energy bin, all up or all down. That keeps their number and 0 <= f <= 1.
///
/// Energies are per c t; see Amount.
class EnergyCorrection {
 public:
  explicit EnergyCorrection(const MomentumGrid& momentum);

  /// By how much the cell's energy grows with the rate as it is.
  PerSpecies growth(const UncorrectedStep& cell);

  /// Changes the rate so that the energy grows by so much more. Returns the part for which there
  /// are too few particles or free states.
  PerSpecies add(const UncorrectedStep& cell, const PerSpecies& energy);

  struct Work {
    const MomentumGrid* momentum;

    // Per direction.
    AlignedValues mass, mass_rate, energy, weights;

    // Per group. A link joins a bin to the one above it.
    AlignedValues link_states, link_energy, bin_energy, per_weight, rises, strength, sums;

    // Per bin, with a margin of one.
    AlignedValues after, moved;
  };

 private:
  Work work_;
};

}  // namespace nuboltz
