#pragma once

#include <nuboltz/eos/eos.hpp>

namespace nuboltz {

/// The nuclei of fully ionised matter.
struct Ions {
  double per_baryon;  ///< 1/A, for the mean mass number A.
  double charge;      ///< The Z that sets their Coulomb coupling.
};

/// One part of a plasma, in the units of Thermodynamics. Its energy lacks all rest mass.
struct PlasmaPart {
  double pressure = 0;
  double energy = 0;
  double entropy = 0;
  double pressure_by_density = 0;     ///< dP/d ln density, at a fixed temperature.
  double entropy_by_density = 0;      ///< ds/d ln density, likewise.
  double entropy_by_temperature = 0;  ///< ds/d ln T, at a fixed density.

  PlasmaPart operator+(const PlasmaPart& other) const;

  /// dP/d ln density, at a fixed entropy [erg/cm^3].
  [[nodiscard]] double stiffness(const EosPoint& point) const;
};

/// Electrons, positrons and photons, at any degeneracy, to 0.3%. The first call fills a table.
PlasmaPart leptons_and_photons(const EosPoint& point);

/// An ideal gas with the Coulomb energy of Chabrier & Potekhin 1998, eq. 17. That fades below 1e4
/// g/cm^3, where it would make cold matter unstable. The slopes are those of the ideal gas.
PlasmaPart ion_gas(const EosPoint& point, const Ions& ions);

}  // namespace nuboltz
