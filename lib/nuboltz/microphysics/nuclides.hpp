#pragma once

#include <nuboltz/support/types.hpp>
#include <vector>

namespace nuboltz::nuclear {

struct Nuclide {
  int protons;
  int nucleons;
  double binding;  ///< [MeV]
};

/// Deuteron, triton, helion and alpha particle. All other nuclei count as heavy.
inline constexpr Index light_clusters = 4;

inline constexpr int heaviest_nucleus = 330;

/// Beyond it only even-even nuclei are listed. The excited states of each stand for four nuclei.
inline constexpr int last_complete_isobar = 100;

/// The binding energy [MeV] of a nucleus of 10 or more nucleons, from measured_isobars(). Past the
/// end of an isobar a mass formula goes on from the last one, so that no Q value has a step.
double measured_binding(int protons, int nucleons);

/// The light clusters, and then the heavy nuclei in the order of Z/A.
const std::vector<Nuclide>& nuclides();

/// What depends on the temperature alone, for each of nuclides().
struct ThermalWeights {
  explicit ThermalWeights(double temperature);

  double temperature;

  /// log of the partition function of one nucleus per fm^3, from its ground state.
  std::vector<double> log_states;

  /// One nucleus's entropy, plus the log of their density in the free volume.
  std::vector<double> entropies;
};

}  // namespace nuboltz::nuclear
