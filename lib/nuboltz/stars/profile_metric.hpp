#pragma once

#include <nuboltz/spacetime/frame.hpp>
#include <vector>

namespace nuboltz {

/// A perfect fluid at increasing radii, in the units of an Eos. Between the rows, density and
/// pressure are linear in their logarithms. Inside the first row the matter is uniform, with a
/// velocity that grows as r. Outside the last row space is empty.
struct MatterProfile {
  std::vector<double> radii;  ///< [km]
  bool is_areal = false;      ///< Whether the radii are areal, or else isotropic.
  std::vector<double> density;
  std::vector<double> energy;
  std::vector<double> pressure;
  std::vector<double> velocity;  ///< Radial, seen by the Eulerian observer [c].

  /// The conformal factor in which the matter had its isotropic radii; empty if it is not known.
  std::vector<double> conformal_factor{};
};

/// The metric of a MatterProfile, with one entry for each of its rows.
struct ProfileMetric {
  std::vector<double> isotropic_radii;  ///< [km]
  std::vector<Frame> frames;            ///< With the profile's velocity along the first axis.
  double mass;                          ///< The ADM mass [Msun].
};

/// Solves for the profile's metric. Throws InputError if a value is not physical, or if no such
/// metric exists. Areal radii admit one metric; for isotropic radii see metric_branch.hpp.
ProfileMetric metric_of(const MatterProfile& profile);

}  // namespace nuboltz
