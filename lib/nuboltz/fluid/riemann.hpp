#pragma once

#include <nuboltz/fluid/fluid_state.hpp>

namespace nuboltz {

/// The matter on one side of a face, in gravity_units.
struct FaceMatter {
  double density;
  double electron_fraction;
  double velocity;  ///< Across the face.
  double energy;    ///< The internal energy per unit of mass.
  double pressure;
  double sound_speed_squared;
  std::array<double, 2> sliding{};  ///< The velocity along the face.
};

/// The flux per unit of proper area and time, in the Eulerian observer's orthonormal frame.
struct FaceFlux {
  Conserved flux;  ///< Its momentum is the advected part alone.
  double pressure;
  double velocity;                  ///< The velocity of the matter that passes.
  double density;                   ///< Its Eulerian density of mass.
  std::array<double, 2> sliding{};  ///< The flux of the momentum along the face.
};

/// The HLLC flux of Mignone & Bodo 2005 through a face that moves at the given speed.
FaceFlux hllc_flux(const FaceMatter& lower, const FaceMatter& upper, double face_speed);

/// The same without the contact wave (Harten, Lax & van Leer; Einfeldt), which damps shear.
FaceFlux hlle_flux(const FaceMatter& lower, const FaceMatter& upper, double face_speed);

/// Gives a face of an outermost cell a density of its own, as converging inflow would otherwise
/// raise its density without end. It follows the pressure at constant entropy in slow flow, and
/// falls as r^-2 in supersonic flow. The ratio is that of the face's radius to the cell's.
void stratify(FaceMatter& face, double pressure_step, double radius_ratio);

}  // namespace nuboltz
