#pragma once

namespace nuboltz {

/// The chemical potential [MeV], with the rest mass, of an ideal gas of electrons and positrons.
/// The density is that of electrons less positrons [1/cm^3], and the temperature is in MeV.
/// Accurate to 1e-8 at any degeneracy. Throws Error unless both are finite and T is positive.
double electron_chemical_potential(double net_electron_density, double temperature);

}  // namespace nuboltz
