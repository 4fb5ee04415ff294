#pragma once

#include <nuboltz/momentum/moment_recovery.hpp>
#include <nuboltz/momentum/momentum_grid.hpp>

namespace nuboltz {

/// Integrals of one species' f over momentum, in the fluid's frame.
struct Moments {
  double number_density = 0;          ///< [1/cm^3]
  double energy_density = 0;          ///< [erg/cm^3]
  Vector3 flux{};                     ///< [erg/(cm^2 s)]
  std::array<Vector3, 3> pressure{};  ///< [erg/cm^3]
  double mean_energy = 0;             ///< [MeV]; 0 where there are no particles.
  double rms_energy = 0;              ///< [MeV]
};

/// `f` holds the bins of one cell.
Moments moments_of(const MomentumGrid& momentum, const double* f, Index species);

/// The same in another basis, in which the old one's vectors are the columns of `axes`.
Moments turned(Moments moments, const Matrix3& axes);

/// Those of all species from a cell's conserved moments, with the pressure of their closure.
std::vector<Moments> moments_of(const MomentumGrid& momentum, const MomentFrame& frame,
                                const double* conserved);

}  // namespace nuboltz
