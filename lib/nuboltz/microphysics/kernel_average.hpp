#pragma once

#include <nuboltz/microphysics/rate_model.hpp>

namespace nuboltz {

/// Turns kernels at the bins' energies into their means over the bins, for thermal spectra.
///
/// A Boltzmann factor is convex, so its value at a bin's energy is below its mean there, and point
/// values exchange too little. Each process gets the factor with which the bins give its thermal
/// moment exactly. Both of its directions get it, which keeps detailed balance.
class KernelAverage {
 public:
  enum class Process { scattering, pair, bremsstrahlung };

  /// Changes nothing unless the request asks for averages. Keeps a reference to the request.
  KernelAverage(const RateRequest& request, double temperature, double density = NAN);

  /// Turns the point values of a process, [degree][bin][bin], into means.
  void apply(Process process, std::span<double> coefficients) const;

 private:
  const RateRequest& request_;
  double temperature_;
  double density_;  ///< [g/cm^3]; NaN if it is unknown.

  /// By n: the integral of eps^n exp(-eps/T) over the grid, over the bins' sum for it.
  std::array<double, 6> ratios_{};
};

}  // namespace nuboltz
