#pragma once

#include <cmath>
#include <nuboltz/microphysics/matter.hpp>
#include <nuboltz/microphysics/weak_physics.hpp>

// How many targets matter holds, and how many of them can react. Densities are in 1/cm^3.

namespace nuboltz {

/// The Fermi-Dirac occupation at (energy - mu)/T. An overflow gives 0, as it should.
inline double occupation_at(double excess) { return 1 / (1 + std::exp(excess)); }

inline double baryons_of(const MatterState& matter) {
  return matter.density / constants::atomic_mass_unit;
}

/// The number density of heavy nuclei. It is 0 if the mass number is below 1, which tables write
/// where they have no nuclei.
double heavy_nuclei_of(const MatterState& matter, SpecialRules& rules);

/// The Fermi energy of an ideal gas of one kind of nucleon, without the rest mass [MeV].
double nucleon_fermi_energy(double density);

/// eta_NN: the nucleons that can scatter without changing their energy.
double unblocked_nucleons(double density, double temperature);

/// The nucleons that can turn into the other kind.
struct ConvertibleNucleons {
  double neutrons;  ///< eta_np
  double protons;   ///< eta_pn
};

/// The field is U_n - U_p [MeV].
ConvertibleNucleons convertible_nucleons(const MatterState& matter, SpecialRules& rules,
                                         double field = 0);

}  // namespace nuboltz
