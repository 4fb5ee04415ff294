#pragma once

#include <nuboltz/fluid/fluid.hpp>

namespace nuboltz {

/// The density at which a proto-neutron star is taken to end [g/cm^3].
inline constexpr double star_density = 1e11;

/// A centre that is denser than this may bounce [g/cm^3].
inline constexpr double bounce_density = 2e14;

/// A sphere in the fluid.
struct FluidSphere {
  double radius;        ///< The isotropic radius [km].
  double areal_radius;  ///< [km]
  double mass;          ///< The baryon mass inside [Msun].
};

/// The baryon mass inside each face [Msun].
std::vector<double> enclosed_masses(const Fluid& fluid);

// The next three take a row of cells from the centre outwards, with their radial velocities.

/// The middle of the strongest shock that faces outwards, if there is one.
std::optional<double> shock_radius(std::span<const FluidCell> cells, const Faces& faces);

/// Bounce is the first time that this gives a radius [km]: the innermost one at which the entropy
/// rises through 3 k_B per baryon, within 30 km of a centre above the bounce_density.
std::optional<double> forming_shock_radius(std::span<const FluidCell> cells,
                                           std::span<const double> radii);

/// Whether the centre is that dense, and either has a forming shock or nothing that collapses
/// within 30 km.
bool has_bounced(std::span<const FluidCell> cells, std::span<const double> radii);

std::optional<FluidSphere> shock_of(const Fluid& fluid);
std::optional<FluidSphere> forming_shock(const Fluid& fluid);
inline bool has_bounced(const Fluid& fluid) {
  return has_bounced(fluid.cells(), fluid.shells().centroids);
}

}  // namespace nuboltz
