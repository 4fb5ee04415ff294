#pragma once

#include <nuboltz/eos/ensemble.hpp>
#include <nuboltz/eos/nucleon_gas.hpp>

namespace nuboltz::nuclear {

/// The baryons' part of a state, with the Coulomb lattice.
struct Baryons {
  double pressure = 0;      ///< [MeV/fm^3]
  double entropy = 0;       ///< [k_B per baryon]
  PerNucleon potentials{};  ///< Chemical potentials, without the rest masses [MeV].

  // Mass fractions.
  PerNucleon x_free{};
  std::array<double, light_clusters> x_light{};
  double x_heavy = 0;

  // The mass and charge numbers of the mean heavy nucleus; 1 in a phase without nuclei.
  double a_heavy = 1;
  double z_heavy = 1;
};

enum class Phase { uniform, clustered };

/// One phase of baryons at a fixed density and Ye, followed as it cools. Each state is the start of
/// Newton's method for the next, so the first must be so hot that nuclei are rare.
class BaryonPhase {
 public:
  /// The density is in 1/fm^3.
  BaryonPhase(Phase phase, double density, double electron_fraction);

  /// The state at the weights' temperature. Throws Error if it finds no equilibrium.
  Baryons cool_to(const ThermalWeights& weights);

 private:
  /// The unknowns at one temperature.
  struct Solution {
    double temperature;
    PerNucleon levels;
    Vector3 fields;
  };
  struct Trial;

  [[nodiscard]] Solution predicted(double temperature) const;
  [[nodiscard]] Baryons baryons_in(const Trial& trial, double temperature) const;
  void add_nuclei(Trial& trial, const ThermalWeights& weights);
  std::optional<Trial> tried(const Solution& guess, const ThermalWeights& weights);
  std::optional<Baryons> solved(const ThermalWeights& weights);

  double density_;
  PerNucleon fractions_;  ///< 1 - Ye and Ye.
  std::optional<Ensemble> ensemble_;
  std::vector<Solution> history_;
};

}  // namespace nuboltz::nuclear
