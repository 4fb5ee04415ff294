#pragma once

namespace nuboltz {

/// An ideal gas of one kind of particle with two spin states, without its antiparticles. Energies
/// are in units of T, and densities in units of T^3/(pi^2 (hbar c)^3). The slopes are derivatives
/// by mu at a fixed mass.
struct FermiGas {
  double density = 0;
  double pressure = 0;
  double entropy = 0;
  double scalar_density = 0;  ///< The density with each particle weighted by m/E.
  double density_slope = 0;
  double scalar_slope = 0;       ///< Also -d density/d m at a fixed mu.
  double scalar_mass_slope = 0;  ///< d scalar_density/d m at a fixed mu.
};

/// The gas at any positive m/T and any degeneracy (mu - m)/T. Below -600 the gas is empty.
FermiGas fermi_gas(double mass, double degeneracy);

}  // namespace nuboltz
