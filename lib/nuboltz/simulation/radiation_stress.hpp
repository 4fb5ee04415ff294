#pragma once

#include <nuboltz/momentum/moments.hpp>
#include <nuboltz/spacetime/frame.hpp>
#include <span>

namespace nuboltz {

/// The stress-energy tensor of all six kinds of neutrino, for the Eulerian observer and in
/// orthonormal components [erg/cm^3].
struct RadiationStress {
  double energy = 0;
  Vector3 momentum{};  ///< The momentum density times c.
  std::array<Vector3, 3> stress{};
};

/// Boosts the moments of a cell's species out of the fluid's frame, and sums them.
RadiationStress radiation_stress(std::span<const Moments> species, const Frame& frame);

}  // namespace nuboltz
