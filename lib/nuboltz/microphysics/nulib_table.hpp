#pragma once

#include <nuboltz/support/faces.hpp>
#include <string>
#include <vector>

namespace nuboltz {

/// An opacity table of NuLib (O'Connor 2015), in the order and units of its file. Nothing is stored
/// as a logarithm. An optional array that the table lacks is empty.
struct NulibTable {
  /// NuLib writes these in place of zero. They have room for rounding to single precision.
  static constexpr double opacity_floor = 1.000001e-30;
  static constexpr double emissivity_floor = 1.000001e-300;

  std::string name;  ///< The path of a table that was read, or the description of one to write.
  Index species = 0;
  Faces energy_faces;            ///< [MeV]
  std::vector<double> energies;  ///< Where the rates were computed, one in each bin [MeV].

  std::vector<double> densities;     ///< [g/cm^3]
  std::vector<double> temperatures;  ///< [MeV]
  std::vector<double> electron_fractions;

  // These are [bin][species][electron fraction][temperature][density].
  /// Summed over the kinds of neutrino that a species stands for [erg/(cm^3 s MeV sr)].
  std::vector<double> emissivity;
  std::vector<double> absorption;  ///< With stimulated absorption [1/cm].
  std::vector<double> scattering;  ///< The total if there is a delta, else for transport [1/cm].
  std::vector<double> scattering_delta;  ///< Optional. The angular law is 1 + delta cos.

  std::vector<double> kernel_temperatures;  ///< [MeV]
  std::vector<double> kernel_etas;          ///< mu_e/T, with the rest mass.

  // Optional kernels, R = Phi0/2 + 3/2 Phi1 cos [cm^3/s].
  // Scattering on electrons is [bin after][species][bin before][eta][temperature].
  std::vector<double> inelastic_phi0;
  std::vector<double> inelastic_phi1;
  // Pair annihilation is [partner's bin][species][own bin][eta][temperature]. Production, which the
  // file holds too, is exp(-(E + E')/T) times this.
  std::vector<double> annihilation_phi0;
  std::vector<double> annihilation_phi1;

  [[nodiscard]] Index bins() const { return std::ssize(energies); }

  /// The numbers of states of matter at which opacities and kernels are given.
  [[nodiscard]] Index opacity_nodes() const {
    return std::ssize(electron_fractions) * std::ssize(temperatures) * std::ssize(densities);
  }
  [[nodiscard]] Index kernel_nodes() const {
    return std::ssize(kernel_etas) * std::ssize(kernel_temperatures);
  }

  // A row is the run of values at all nodes.
  [[nodiscard]] Index opacity_row(Index bin, Index of_species) const {
    return bin * species + of_species;
  }
  [[nodiscard]] Index kernel_row(Index other_bin, Index of_species, Index own_bin) const {
    return opacity_row(other_bin, of_species) * bins() + own_bin;
  }
};

}  // namespace nuboltz
