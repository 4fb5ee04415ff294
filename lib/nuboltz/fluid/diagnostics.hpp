#pragma once

#include <nuboltz/fluid/fluid.hpp>

namespace nuboltz {

/// The density at which a proto-neutron star is taken to end [g/cm^3].
inline constexpr double star_density = 1e11;

/// A sphere in the fluid.
struct FluidSphere {
  double radius;        ///< The isotropic radius [km].
  double areal_radius;  ///< [km]
  double mass;          ///< The baryon mass inside [Msun].
};

/// The baryon mass inside each face [Msun].
std::vector<double> enclosed_masses(const Fluid& fluid);

/// The middle of the strongest shock that faces outwards, if there is one.
std::optional<FluidSphere> shock_of(const Fluid& fluid);

/// Bounce is the first time that this gives a sphere: the innermost one on which the entropy rises
/// through 3 k_B per baryon, within 30 km of a centre that is denser than 2e14 g/cm^3.
std::optional<FluidSphere> forming_shock(const Fluid& fluid);

/// Whether the centre is that dense, and either has a forming_shock() or nothing that collapses
/// within 30 km.
bool has_bounced(const Fluid& fluid);

}  // namespace nuboltz
