#pragma once

#include <nuboltz/eos/baryon_phase.hpp>

namespace nuboltz::nuclear {

/// Baryons at any density [1/fm^3]: clustered, uniform, or in the transition between the two.
/// They are followed as they cool, like a BaryonPhase.
class BaryonMatter {
 public:
  BaryonMatter(double density, double electron_fraction);

  Baryons cool_to(const ThermalWeights& weights);

 private:
  /// The two phases at the density from which the transition takes its nuclei.
  struct Reference {
    BaryonPhase clustered;
    BaryonPhase uniform;
  };

  double density_;
  double electron_fraction_;
  BaryonPhase phase_;
  std::optional<Reference> reference_;
};

}  // namespace nuboltz::nuclear
