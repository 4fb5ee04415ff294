#pragma once

#include <nuboltz/microphysics/weak_physics.hpp>

namespace nuboltz {

/// The couplings of a nucleon at zero momentum transfer (Horowitz 2002, table I).
struct NucleonCurrent {
  double vector;
  double axial;
  double magnetic;  ///< F_2

  static NucleonCurrent charged(const WeakPhysics& physics);
  static NucleonCurrent neutral_on_neutron(const WeakPhysics& physics);
  static NucleonCurrent neutral_on_proton(const WeakPhysics& physics);

  /// The transport cross section has the weight 1 - cos.
  enum class CrossSection { total, transport };

  /// W_M W_R: what weak magnetism and recoil, where they are on, do to a cross section.
  [[nodiscard]] double correction(const WeakPhysics& physics, Lepton lepton, double energy,
                                  CrossSection kind = CrossSection::total) const;
};

}  // namespace nuboltz
