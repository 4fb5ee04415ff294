#pragma once

#include <nuboltz/microphysics/nuclear_units.hpp>
#include <optional>

namespace nuboltz::nuclear {

/// Uniform neutrons and protons in the mean fields of SFHo.
struct NucleonGas {
  Vector3 fields{};         ///< The meson fields, as in sfho_mesons().
  PerNucleon densities{};   ///< [1/fm^3]
  PerNucleon potentials{};  ///< Chemical potentials, without the rest masses [MeV].
  double pressure = 0;      ///< [MeV/fm^3]
  double entropy = 0;       ///< [1/fm^3]

  // Derivatives by the Fermi level of the first index.
  std::array<PerNucleon, 2> density_slopes{};
  std::array<PerNucleon, 2> potential_slopes{};
};

/// A Fermi level is the chemical potential less the energy of a nucleon at rest in the fields
/// [MeV]. Unlike the chemical potentials, the levels fix the state. Nothing is returned if the
/// fields do not converge from the guess.
std::optional<NucleonGas> nucleon_gas(double temperature, const PerNucleon& fermi_levels,
                                      const Vector3& guessed_fields);

}  // namespace nuboltz::nuclear
