#pragma once

#include <nuboltz/fluid/fluid.hpp>
#include <nuboltz/setup/settings.hpp>
#include <nuboltz/setup/setup.hpp>
#include <nuboltz/stars/profile_metric.hpp>
#include <nuboltz/stars/stellar_model.hpp>

// Between a set-up, whose mesh is shared among the ranks, and a whole star on each of them.

namespace nuboltz {

/// Matter outside the EOS takes the energy and the pressure per mass of the nearest state.
ProfileMetric metric_of(const StellarModel& star, const Eos& eos);

/// The fluid with this matter and the frames at the middles of all cells of a spherically symmetric
/// mesh. The composition is a value of -composition.
Fluid fluid_of(const Eos& eos, const PhaseSpace& space, const std::vector<EosPoint>& points,
               const std::vector<Frame>& frames, const std::string& composition = "equilibrium");

/// Whether dynamic matter on this mesh is a Fluid, or else a Flow.
inline bool moves_in_shells(const Geometry& geometry, const MatterSettings& settings) {
  return geometry.is_spherically_symmetric() && settings.gravitates;
}

/// On a rank's own cells.
Background background_of(const Fluid& fluid, const Mesh& mesh);

/// Prepares a set-up, and gives it the mesh and the metric that -matter dynamic or -metric matter
/// ask for. Collective.
std::unique_ptr<Setup> prepared_setup(MPI_Comm comm, std::unique_ptr<Setup> setup,
                                      const Settings& settings);

}  // namespace nuboltz
