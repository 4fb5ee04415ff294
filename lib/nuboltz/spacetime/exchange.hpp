#pragma once

#include <nuboltz/support/types.hpp>

namespace nuboltz {

/// Energy, momentum and electron lepton number as the Eulerian observer sees them: what the matter
/// of a cell gains, or what its radiation holds.
struct Exchange {
  double energy = 0;   ///< [erg]
  Vector3 momentum{};  ///< Orthonormal components, times c [erg].
  double leptons = 0;

  void add(double factor, const Exchange& other) {
    energy += factor * other.energy;
    for (Index axis = 0; axis < 3; ++axis) {
      momentum[axis] += factor * other.momentum[axis];
    }
    leptons += factor * other.leptons;
  }
};

}  // namespace nuboltz
