#pragma once

#include <nuboltz/radiation/outflow.hpp>
#include <nuboltz/transport/streaming.hpp>
#include <vector>

namespace nuboltz {

/// Adds what a flux takes out of the cell, to one entry per species. Those of each further
/// direction bin lie `stride` later.
void add_outflow(const PhaseSpace& space, const Streaming& streaming, const Face& face,
                 const double* flux, Outflow* outflows, Index stride = 0);

/// This rank's faces on the open boundaries, but not on the inner one of a hollow mesh.
std::vector<Face> open_faces(const Mesh& mesh);

// The others come from the fluxes that a step of this light path would use. Collective.

/// What each species carries through the open faces.
std::vector<Outflow> boundary_outflow(const PhaseSpace& space, Streaming& streaming,
                                      const double* f, double step);

/// The erg/s through each own cell's upper face along axis 1, as [cell][species].
std::vector<double> radial_luminosity(const PhaseSpace& space, Streaming& streaming,
                                      const double* f, double step);

/// The whole Outflow through those faces.
std::vector<Outflow> shell_outflow(const PhaseSpace& space, Streaming& streaming, const double* f,
                                   double step);

}  // namespace nuboltz
