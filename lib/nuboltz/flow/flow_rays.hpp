#pragma once

#include <nuboltz/flow/flow.hpp>
#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/mesh/rays.hpp>

namespace nuboltz {

/// The matter along one of the Rays, as if it filled whole shells.
struct FlowRay {
  std::vector<FluidCell> cells;  ///< With the radial velocity.
  Faces faces;
  std::vector<double> radii;  ///< The middles.
  std::vector<double> conformal_factors;
  std::vector<double> masses;  ///< Within each face [Msun].

  [[nodiscard]] std::optional<FluidSphere> sphere_at(std::optional<double> radius) const;
};

/// Collective.
std::vector<FlowRay> along_rays(const Flow& flow, const Rays& rays);

/// The mean over the rays that have a sphere.
std::optional<FluidSphere> mean_sphere(const std::vector<std::optional<FluidSphere>>& spheres,
                                       const Rays& rays);

}  // namespace nuboltz
