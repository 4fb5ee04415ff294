#pragma once

#include <nuboltz/transport/uncorrected_step.hpp>

namespace nuboltz {

/// EnergyCorrection for particles with a mass, whose states and energies are no products of a
/// direction's and a momentum's. Each link moves particles the way that changes their energy at
/// infinity as wanted. A bin may then give to both its neighbours, so the strength is at most 1/2.
class MassiveCorrection {
 public:
  explicit MassiveCorrection(const MomentumGrid& momentum);

  PerSpecies growth(const UncorrectedStep& cell);
  PerSpecies add(const UncorrectedStep& cell, const PerSpecies& energy);

 private:
  /// Calls body(species, bin, weight of its momentum bin) for all bins but the highest `spared` of
  /// each spectrum.
  template <class Body>
  void for_each_of_spectra(Index spared, const Body& body) const;

  const MomentumGrid* momentum_;
  // Per bin. The states include the momentum bin's weight, and belong to the step's end.
  std::vector<double> states_, growing_, energies_, shifting_, after_, moved_;
  PerSpecies held_{};
};

}  // namespace nuboltz
