#pragma once

#include <nuboltz/microphysics/lepton_phase_space.hpp>

namespace nuboltz {

/// The annihilation of a neutrino and an antineutrino into an electron and a positron.
///
/// The matrix element is the massless one. The mass enters as two thresholds, which give cold
/// matter its exp(-m/T) per positron and leave annihilation in vacuum intact: the product of the
/// neutrinos' energies exceeds m^2, and each charged lepton has an energy of at least m - T^2/m.
class ElectronPairs {
 public:
  /// The bins' energies [MeV] must increase.
  ElectronPairs(std::span<const double> energies, Index highest_degree);

  /// The integrals of annihilation, [degree][own bin][partner's bin], as add_pair_kernels() takes
  /// them.
  [[nodiscard]] ChiralIntegrals integrals(double temperature, double mu_e) const;

 private:
  std::vector<double> energies_;
  Index highest_degree_;
  std::vector<QuadratureNode> unit_rule_;
  std::vector<LeptonPhaseSpace> phase_spaces_;  ///< [harder][softer <= harder]
};

}  // namespace nuboltz
