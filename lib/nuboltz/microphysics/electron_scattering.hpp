#pragma once

#include <nuboltz/microphysics/lepton_phase_space.hpp>

namespace nuboltz {

/// Inelastic scattering on electrons and positrons. The integrals are [degree][before][after], and
/// only those with after <= before are filled, as scattering_kernel() takes them.
class ElectronScattering {
 public:
  /// The bins' energies [MeV] must increase.
  ElectronScattering(std::span<const double> energies, Index highest_degree);

  /// The integrals for electrons and positrons together. Each is a massless gas, scaled to the
  /// enthalpy density of the real one, rest mass included: well above that mass, a neutrino's rate
  /// is proportional to it.
  [[nodiscard]] ChiralIntegrals integrals(double temperature, double mu_e) const;

  /// The integrals for massless electrons alone. For positrons, negate mu_e and swap left and
  /// right.
  [[nodiscard]] ChiralIntegrals on_massless_electrons(double temperature, double mu_e) const;

 private:
  /// The enthalpy density of electrons over that of massless ones.
  [[nodiscard]] double mass_factor(double temperature, double mu_e) const;

  std::vector<double> energies_;
  Index highest_degree_;
  std::vector<QuadratureNode> unit_rule_;
  std::vector<LeptonPhaseSpace> phase_spaces_;  ///< [before][after <= before]
};

}  // namespace nuboltz
