#pragma once

#include <nuboltz/flow/flow.hpp>

// Integrals over all ranks of a flow about a centre, with its mirror images, in gravity_units. All
// are collective.

namespace nuboltz {

/// The derivative by c t of the mass quadrupole, from the flux of rest mass (Finn & Evans 1990).
/// Its own derivative is the strain of a gravitational wave times the distance.
struct QuadrupoleRates {
  double axial = 0;  ///< Of z^2 - (x^2 + y^2)/2: the plus wave on the equator, averaged around it.
  double plus = 0;   ///< Of x^2 - y^2, and of 2 x y: the two waves along z. They are 0 in 2D.
  double cross = 0;
};

QuadrupoleRates quadrupole_rates(const Flow& flow);

/// The kinetic energy of the motion in theta, and of the radial motion about each shell's mean. The
/// rotation about z does not count.
struct TurbulentEnergies {
  double all = 0;
  double outside_star = 0;  ///< Below the star_density.
};

TurbulentEnergies turbulent_energies(const Flow& flow);

}  // namespace nuboltz
