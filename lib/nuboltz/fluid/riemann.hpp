#pragma once

#include <nuboltz/fluid/fluid_state.hpp>

namespace nuboltz {

/// The matter on one side of a face, in gravity_units.
struct FaceMatter {
  double density;
  double electron_fraction;
  double velocity;
  double energy;  ///< The internal energy per unit of mass.
  double pressure;
  double sound_speed_squared;
};

/// The flux per unit of proper area and time, in the Eulerian observer's orthonormal frame.
struct FaceFlux {
  Conserved flux;  ///< Its momentum is the advected part alone.
  double pressure;
  double velocity;  ///< The velocity of the matter that passes.
  double density;   ///< Its Eulerian density of mass.
};

/// The HLLC flux of Mignone & Bodo 2005 through a face that moves at the given speed.
FaceFlux hllc_flux(const FaceMatter& lower, const FaceMatter& upper, double face_speed);

}  // namespace nuboltz
