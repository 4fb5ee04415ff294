#pragma once

#include <nuboltz/transport/cell_budget.hpp>

namespace nuboltz {

/// One forward Euler step of one cell, whose rate conserves particles but not yet energy.
struct UncorrectedStep {
  const CellCoefficients* coefficients;
  const BudgetCoefficients* budget;
  double start;  ///< c t at the start of this stage; see CellStep.
  double step;
  const double* initial;  ///< The f at the start of the whole time step.
  const double* f;
  double* rate;
};

/// Makes each species' energy at infinity change by exactly what flows in, by moving particles to
/// the next energy bin, all up or all down. In each direction, a bin a gives its neighbour b
///   strength M min(w_a, w_b) f_a (1 - f_b)
/// particles, where M is the direction's mass (see CellCoefficients) and w is EnergyGrid::weight().
/// The energy moved is linear in the one strength of the species, which is at most 1. That keeps
/// the number and 0 <= f <= 1. Offermans et al. have no such step; their scheme conserves only
/// number.
///
/// Energies are per c t; see Amount.
class EnergyCorrection {
 public:
  explicit EnergyCorrection(const MomentumGrid& momentum);

  /// The growth of the cell's energy at infinity per c t, with the rate as it is.
  PerSpecies growth(const UncorrectedStep& cell);

  /// Changes the rate of the last growth() so that it rises by `energy`. Returns the part for which
  /// there are too few particles or free states.
  PerSpecies add(const UncorrectedStep& cell, const PerSpecies& energy);

  struct Work {
    const MomentumGrid* momentum;

    // Per direction. `energy` is a particle's energy at infinity over eps, and `weights` that
    // times the mass.
    AlignedValues mass, mass_rate, energy, weights, shifting;

    // Per group. A link joins a bin to the one above it, and has min(w_a, w_b) states.
    AlignedValues link_energy;             ///< Those states times the rise in energy.
    AlignedValues link_below, link_above;  ///< Those of a bin's two links, over its own w.
    AlignedValues bin_energy, rises, sums;
    PerSpecies held;  ///< The energy at infinity after the step.

    // Per bin, with spare entries: the f after the step, and the transfer on each link.
    AlignedValues after, moved;
  };

 private:
  Work work_;
};

}  // namespace nuboltz
