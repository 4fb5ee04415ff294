#pragma once

#include <nuboltz/momentum/energy_grid.hpp>
#include <span>

namespace nuboltz {

/// The energy that scattering exchanges with nucleons, as Phi_0 [cm^3/s] for scattering_kernel().
///
/// The nucleons' response (Reddy, Prakash & Lattimer 1998) is narrower than a bin, so bins are
/// coupled such that the mean square transfer is right: E diffuses with D = opacity T E^2/m, and
/// drifts by detailed balance. `opacities` are those for transport on nucleons, per bin [1/cm].
class NucleonExchange {
 public:
  NucleonExchange(const EnergyGrid& grid, double temperature, std::span<const double> opacities);

  /// Adds it to coefficients that are [bin before][bin after].
  void add_to(std::span<double> downward) const;

  /// Takes the rate at which it damps a flux near this equilibrium off the elastic opacity of
  /// degree 0, so that the whole opacity stays.
  void take_from(std::span<const double> equilibrium_f, std::span<double> elastic) const;

 private:
  struct Link {
    Index low;
    Index high;
    double rate;  ///< Downwards, per length and per weight of the lower bin.
  };

  const EnergyGrid& grid_;
  double temperature_;
  std::span<const double> opacities_;
  std::vector<Link> links_;
};

}  // namespace nuboltz
