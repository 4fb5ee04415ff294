#pragma once

#include <nuboltz/transport/streaming.hpp>
#include <vector>

namespace nuboltz {

/// What one species carries through a surface, as received at infinity.
struct Outflow {
  double number = 0;         ///< [1/s]
  double energy = 0;         ///< [MeV/s]
  double square_energy = 0;  ///< [MeV^2/s]

  [[nodiscard]] double luminosity() const;  ///< [erg/s]
  /// [MeV]; 0 while nothing leaves.
  [[nodiscard]] double mean_energy() const;
  [[nodiscard]] double rms_energy() const;
};

// Both come from the fluxes that a step of this light path would use. Collective.

/// Per species, through the open boundaries, but not through the inner one of a hollow mesh.
std::vector<Outflow> boundary_outflow(const PhaseSpace& space, Streaming& streaming,
                                      const double* f, double step);

/// The erg/s through each own cell's upper face along axis 1, as [cell][species].
std::vector<double> radial_luminosity(const PhaseSpace& space, Streaming& streaming,
                                      const double* f, double step);

}  // namespace nuboltz
