#pragma once

#include <nuboltz/microphysics/matter.hpp>
#include <nuboltz/microphysics/weak_physics.hpp>

// Electron capture on an ensemble of heavy nuclei, by the fit of Langanke et al. 2003.

namespace nuboltz {

/// The captures on one nucleus per second and MeV of the neutrino's energy. Q is the parent's
/// nuclear mass less the daughter's.
double capture_spectrum(double energy, double q_value, double temperature, double mu_e);

/// The heavy nuclei of matter, as a histogram in Q.
struct CaptureEnsemble {
  static constexpr double least_q_value = -50;  ///< [MeV]
  static constexpr double spacing = 0.25;

  std::vector<double> nuclei;  ///< Per cm^3, at each multiple of the spacing.
  double mass_number;          ///< Their mean.
  double charge;
};

/// They are in Saha's equilibrium at the matter's mu_hat, and add up to its x_heavy, which is
/// positive. Their masses are measured_binding()'s, with the lattice energy of a Wigner-Seitz cell.
CaptureEnsemble capture_ensemble(const MatterState& matter);

/// Adds the opacity of nu_e at these energies, with stimulated absorption [1/cm].
void add_ensemble_capture(const MatterState& matter, std::span<const double> energies,
                          SpecialRules& rules, std::span<double> opacities);

}  // namespace nuboltz
