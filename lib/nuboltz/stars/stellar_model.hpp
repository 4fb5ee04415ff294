#pragma once

#include <nuboltz/fluid/fluid_state.hpp>

namespace nuboltz {

/// A star at increasing radii, in the units of an Eos. It is interpolated as a MatterProfile is.
struct StellarModel {
  std::vector<double> radii;  ///< [km]
  bool is_areal = true;       ///< Whether the radii are areal, or else isotropic.
  std::vector<double> density;
  std::vector<double> temperature;
  std::vector<double> electron_fraction;
  std::vector<double> velocity;  ///< [c]

  /// The conformal factor in which the star had its isotropic radii; empty if it is not known.
  std::vector<double> conformal_factor{};
};

/// Raises all densities to at least this one [g/cm^3], and continues the star to any radius with
/// matter at rest of that density. Its temperature is that of the star's last row, expanded
/// adiabatically.
void add_atmosphere(StellarModel& star, double density, const Eos& eos);

/// The star on shells of isotropic radius; what lies outside them is dropped. Throws InputError if
/// the star ends inside the last shell's centroid, or leaves the EOS within the shells.
std::vector<FluidCell> cells_of(const StellarModel& star, const Eos& eos, const Shells& shells);

/// The conformal factor of the star's own metric, at the centroids of those shells.
std::vector<double> conformal_factor_of(const StellarModel& star, const Eos& eos,
                                        const Shells& shells);

}  // namespace nuboltz
