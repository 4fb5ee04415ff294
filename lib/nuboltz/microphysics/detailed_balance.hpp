#pragma once

#include <nuboltz/microphysics/cell_rates.hpp>

namespace nuboltz {

/// Moves the equilibrium of a cell's rates to other matter. The opacities stay, and so do the
/// kernels' directions that release energy; the reverse ones follow from detailed balance.
class DetailedBalance {
 public:
  explicit DetailedBalance(const EnergyGrid& grid);

  /// Sets the equilibrium f and the emission. `potential` is nu_e's chemical potential [MeV].
  void set_emission(double temperature, double potential, CellRates& rates) const;

  void set_kernels(double temperature, CellRates& rates);

 private:
  std::vector<double> energies_;
  std::vector<double> boltzmann_;  ///< exp(-energy/T)
  std::vector<double> ratios_;     ///< [bin][bin]: exp(-|difference of the energies|/T)
};

}  // namespace nuboltz
