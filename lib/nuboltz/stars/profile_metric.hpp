#pragma once

#include <nuboltz/spacetime/frame.hpp>
#include <vector>

namespace nuboltz {

/// A perfect fluid at increasing radii, in the units of an Eos. Between the rows, density and
/// pressure are linear in their logarithms. Inside the first row the matter is uniform, with a
/// velocity that grows as r. Outside the last row space is empty.
struct MatterProfile {
  std::vector<double> radii;  ///< [km]
  bool is_areal = false;      ///< Or else the radii are isotropic.
  std::vector<double> density;
  std::vector<double> energy;
  std::vector<double> pressure;
  std::vector<double> velocity;  ///< Radial, seen by the Eulerian observer [c].

  /// That in which the matter had its isotropic radii; empty if it is not known.
  std::vector<double> conformal_factor{};
};

/// With one entry for each row of the profile.
struct ProfileMetric {
  std::vector<double> isotropic_radii;  ///< [km]
  std::vector<Frame> frames;            ///< With the profile's velocity along the first axis.
  double mass;                          ///< ADM [Msun]
};

/// Throws InputError if a value is not physical, or if no such metric exists. Areal radii admit one
/// metric; for isotropic radii see metric_branch.hpp.
ProfileMetric metric_of(const MatterProfile& profile);

}  // namespace nuboltz
