#pragma once

#include <nuboltz/support/constants.hpp>

namespace nuboltz {

/// The constants and corrections of the built-in rates.
struct WeakPhysics {
  double axial_coupling = 1.27;    ///< g_A
  double sin2_weinberg = 0.22290;  ///< sin^2 of the Weinberg angle.
  double strange_coupling = -0.1;  ///< g_A^s (Hobbs, Alberg & Miller 2016).
  double sigma_0 = 1.761e-44;      ///< 4 G_F^2 m_e^2/pi [cm^2]

  bool has_weak_magnetism = true;
  bool has_recoil = true;
  bool has_strangeness = true;
  bool has_nucleon_correlations = true;
  bool has_ion_correlations = true;

  bool has_ensemble_capture = false;
  bool has_mean_fields = false;
  bool has_nucleon_exchange = false;
  bool has_pair_conversion = false;

  static WeakPhysics corrected() { return {}; }

  /// All that is built in.
  static WeakPhysics complete() {
    return {.has_ensemble_capture = true,
            .has_mean_fields = true,
            .has_nucleon_exchange = true,
            .has_pair_conversion = true};
  }

  /// The same constants, without any correction.
  static WeakPhysics bruenn1985() {
    return {.has_weak_magnetism = false,
            .has_recoil = false,
            .has_strangeness = false,
            .has_nucleon_correlations = false,
            .has_ion_correlations = false};
  }

  /// The physics of Agile-Boltztran and Vertex in Liebendoerfer et al. 2005.
  static WeakPhysics liebendoerfer2005() {
    WeakPhysics physics = bruenn1985();
    physics.has_ion_correlations = true;
    return physics;
  }

  /// That of the comparison of six codes by O'Connor et al. 2018.
  static WeakPhysics oconnor2018() {
    return {.has_strangeness = false, .has_nucleon_correlations = false};
  }

  /// G_F^2/pi [cm^2/MeV^2]
  [[nodiscard]] double strength() const {
    return sigma_0 / (4 * constants::electron_mass * constants::electron_mass);
  }

  bool operator==(const WeakPhysics&) const = default;
};

/// Whether a rate is that of a neutrino or of an antineutrino.
enum class Lepton { neutrino, antineutrino };

enum class Flavour { electron, heavy };

/// Which rules beyond the published formulas one state needed. share/doc/rates.md states them.
struct SpecialRules {
  bool nucleon_blocking_bounded = false;
  bool nucleon_response_extrapolated = false;
  bool ion_coupling_below_fit = false;
  bool ion_coupling_above_fit = false;
  bool heavy_nuclei_without_mass = false;
  bool temperature_below_electron_mass = false;
  bool daughter_nuclei_bounded = false;
  bool mean_field_bounded = false;
};

}  // namespace nuboltz
