#pragma once

#include <nuboltz/microphysics/matter.hpp>
#include <nuboltz/microphysics/weak_physics.hpp>
#include <span>

namespace nuboltz {

/// Absorption and emission of electron-type neutrinos by the charged current (Bruenn 1985).
class BetaProcesses {
 public:
  BetaProcesses(std::span<const double> energies, const WeakPhysics& physics);

  /// The opacity at each energy, with stimulated absorption [1/cm].
  [[nodiscard]] std::vector<double> absorption(const MatterState& matter, Lepton lepton,
                                               SpecialRules& rules) const;

 private:
  void add_heavy_nuclei(const MatterState& matter, SpecialRules& rules,
                        std::vector<double>& opacities) const;

  std::vector<double> energies_;
  WeakPhysics physics_;
  std::vector<double> on_neutron_;  ///< Cross sections over the charged lepton's E p [cm^2/MeV^2].
  std::vector<double> on_proton_;
};

}  // namespace nuboltz
