#pragma once

#include <nuboltz/radiation/outflow.hpp>
#include <nuboltz/transport/streaming.hpp>
#include <vector>

namespace nuboltz {

// Both come from the fluxes that a step of this light path would use. Collective.

/// What each species carries through the open boundaries, but not through the inner one of a hollow
/// mesh.
std::vector<Outflow> boundary_outflow(const PhaseSpace& space, Streaming& streaming,
                                      const double* f, double step);

/// The erg/s through each own cell's upper face along axis 1, as [cell][species].
std::vector<double> radial_luminosity(const PhaseSpace& space, Streaming& streaming,
                                      const double* f, double step);

/// The whole Outflow through those faces.
std::vector<Outflow> shell_outflow(const PhaseSpace& space, Streaming& streaming, const double* f,
                                   double step);

}  // namespace nuboltz
