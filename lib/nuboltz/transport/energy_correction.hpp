#pragma once

#include <nuboltz/transport/massive_correction.hpp>

namespace nuboltz {

/// Makes each species' energy at infinity change by exactly what flows in, by moving particles to
/// the next energy bin, all up or all down. In each direction, a bin a gives its neighbour b
///   strength M min(w_a, w_b) f_a (1 - f_b)
/// particles, where M is the direction's mass (see CellCoefficients) and w is EnergyGrid::weight().
/// The energy moved is linear in the one strength of the species, which is at most 1. That keeps
/// the number and 0 <= f <= 1. Offermans et al. have no such step; their scheme conserves only
/// number.
///
/// Within an ergosphere some directions have a negative energy at infinity. There each direction's
/// transfer is weighted with that energy, so that their effects cannot cancel.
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
    AlignedValues senses;  ///< The weights of the transfers in an ergosphere.

    // Per group. A link joins a bin to the one above it, and has min(w_a, w_b) states.
    AlignedValues link_energy;             ///< Those states times the rise in energy.
    AlignedValues link_below, link_above;  ///< Those of a bin's two links, over its own w.
    AlignedValues bin_energy, rises, sums;
    bool may_be_negative;  ///< Whether the cell lies in an ergosphere.
    PerSpecies held;       ///< The energy at infinity after the step.

    // Per bin, with spare entries: the f after the step, and the transfer on each link.
    AlignedValues after, moved;
  };

 private:
  Work work_;
  std::optional<MassiveCorrection> massive_;
};

}  // namespace nuboltz
