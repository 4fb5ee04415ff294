#pragma once

#include <nuboltz/microphysics/nuclear_units.hpp>
#include <nuboltz/microphysics/nuclides.hpp>

namespace nuboltz::nuclear {

/// Sums over nuclei, per fm^3 of the free volume. A nucleus's surplus is Z - Ye A.
struct NuclearSums {
  double nuclei = 0;
  double nucleons = 0;
  double surplus = 0;
  double nucleons_squared = 0;
  double nucleons_surplus = 0;
  double surplus_squared = 0;
  double entropy = 0;
  double lattice_pressure = 0;  ///< [MeV/fm^3]

  NuclearSums& operator+=(const NuclearSums& other);
};

/// The sums for each light cluster, and then for the heavy nuclei with negative, no and positive
/// surplus.
using NuclearGroups = std::array<NuclearSums, light_clusters + 3>;

/// All nuclei in matter of one density and Ye: a classical gas in the volume that baryons leave
/// free, each with the Coulomb energy of its own neutral sphere.
class Ensemble {
 public:
  /// The density [1/fm^3] lies below packed_density.
  Ensemble(double density, double electron_fraction);

  /// A nucleus's chemical potential, less its nucleons' rest masses, is A times `per_nucleon` plus
  /// its surplus times `per_surplus` [MeV].
  NuclearGroups sums(const ThermalWeights& weights, double per_nucleon, double per_surplus);

  /// Nuclei at one temperature and one pair of potentials.
  struct Columns {
    std::vector<double> nucleons;
    std::vector<double> surplus;
    std::vector<double> lattice_pressure;  ///< n_e times the derivative of its energy by n_e.
    std::vector<double> log_density;
    std::vector<double> entropy;

    /// Where each group starts, and where the last ends.
    std::array<Index, light_clusters + 4> starts{};
  };

 private:
  void choose_nuclei(const ThermalWeights& weights, double per_nucleon, double per_surplus);

  Columns all_;
  std::vector<double> binding_;  ///< Binding energies, with the Coulomb lattice's part.

  // The nuclei that matter near the conditions at which they were chosen.
  Columns chosen_;
  double chosen_temperature_ = 0;
  double chosen_per_nucleon_ = 0;
  double chosen_per_surplus_ = 0;
};

}  // namespace nuboltz::nuclear
