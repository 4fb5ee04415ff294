#pragma once

#include <functional>
#include <nuboltz/eos/eos.hpp>
#include <nuboltz/spacetime/frame.hpp>
#include <optional>

namespace nuboltz {

/// A static star in general relativity, as rows from the centre to the surface. The units are km,
/// Msun and those of an Eos.
struct TovStar {
  std::vector<double> isotropic_radii;
  std::vector<double> areal_radii;
  std::vector<double> density;
  std::vector<double> temperature;
  std::vector<double> electron_fraction;
  std::vector<double> lapse;
  std::vector<double> conformal_factor;

  double gravitational_mass = 0;
  double baryon_mass = 0;  ///< The baryon number times the atomic mass unit.

  // What the user should know, as counts of the densities that were tried.
  Index densities_tried = 0;
  Index skipped = 0;  ///< The pressure did not fall there, so the star jumps over them.
  Index electron_fractions_at_edge = 0;  ///< Beta equilibrium lies outside the EOS.
  Index temperatures_at_edge = 0;        ///< The entropy lies outside the EOS.

  /// The areal radius of the surface [km].
  [[nodiscard]] double radius() const { return areal_radii.back(); }

  /// The metric at any isotropic radius [km]; outside the star it is Schwarzschild's metric.
  [[nodiscard]] Frame frame_at(double radius) const;

  /// The matter at an isotropic radius [km]; outside the star it is the surface's matter.
  [[nodiscard]] EosPoint matter_at(double radius) const;
};

/// Solves the Tolman-Oppenheimer-Volkoff equations for matter that is a function of its density.
/// Throws InputError unless the two densities are in order, and within the EOS.
TovStar hydrostatic_star(const Eos& eos, double central_density, double surface_density,
                         const std::function<EosPoint(double density)>& matter);

/// A star in neutrinoless beta equilibrium, mu_e = mu_hat. It has a constant entropy [k_B per
/// baryon], or else the EOS's lowest temperature.
TovStar beta_equilibrium_star(const Eos& eos, double central_density, double surface_density,
                              std::optional<double> entropy);

}  // namespace nuboltz
