#pragma once

#include <nuboltz/microphysics/matter.hpp>
#include <nuboltz/microphysics/weak_physics.hpp>
#include <nuboltz/support/types.hpp>
#include <span>

namespace nuboltz {

/// Phi_l/Phi_0 from degree 0 up, of scattering on a heavy nucleus: (1 + cos) exp(-y (1 - cos)),
/// with y = 1.48e-5 A^(2/3) (energy/MeV)^2. Even the smallest keep their relative accuracy.
std::vector<double> nuclear_shape(double mass_number, double energy, Index highest_degree);

/// Scattering without a change of energy, on nucleons, light clusters and heavy nuclei.
class ElasticScattering {
 public:
  /// 2 pi eps^2 Phi_l as [degree][energy], in 1/cm. It is the same for all flavours.
  struct Opacities {
    std::vector<double> neutrino;
    std::vector<double> antineutrino;
  };

  /// The highest degree is at least 1.
  ElasticScattering(std::span<const double> energies, const WeakPhysics& physics,
                    Index highest_degree);

  [[nodiscard]] Opacities opacities(const MatterState& matter, SpecialRules& rules) const;

  /// The part of the transport opacity that nucleons have, per energy [1/cm].
  [[nodiscard]] std::vector<double> nucleon_transport(const MatterState& matter,
                                                      Lepton lepton) const;

 private:
  /// The factors on the transport cross section for weak magnetism and recoil, per energy.
  struct Corrections {
    std::vector<double> neutron;
    std::vector<double> proton;
  };

  void add_light_clusters(const MatterState& matter, std::vector<double>& opacities) const;
  void add_heavy_nuclei(const MatterState& matter, SpecialRules& rules,
                        std::vector<double>& opacities) const;
  void add_nucleons(const MatterState& matter, double response, const Corrections& corrections,
                    std::vector<double>& opacities) const;

  std::vector<double> energies_;
  WeakPhysics physics_;
  Index highest_degree_;
  Corrections neutrino_;
  Corrections antineutrino_;
};

}  // namespace nuboltz
