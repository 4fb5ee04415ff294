#pragma once

#include <nuboltz/momentum/moment_recovery.hpp>
#include <nuboltz/momentum/momentum_grid.hpp>

// Between a cell's field and its comoving moments: J and three H^i, as [row][group].

namespace nuboltz {

inline constexpr Index comoving_rows = 4;

/// With the directions in which the Boltzmann solver moves its bins.
void project_on_moments(const MomentumGrid& bins, const double* f, double* comoving);

/// Sets CellClosure::given, over Minerbo's formula, for a flux with so many axes. An empty group
/// counts as isotropic.
void project_on_closure(const MomentumGrid& bins, const double* f, Index axes, double* given);

/// Sets the f of greatest entropy, 1/(1 + exp(-eta - b n.H)), whose bins have this J and this
/// flux along H. Returns how many groups no f in [0, 1] can match. They get the nearest one.
Index fill_from_moments(const MomentumGrid& bins, const double* comoving, double* f);

/// Multiplies each group's H by the matrix.
inline void turn_fluxes(const Matrix3& matrix, Index groups, double* comoving) {
  for (double* flux = comoving + groups; flux < comoving + 2 * groups; ++flux) {
    const Vector3 product = times(matrix, {flux[0], flux[groups], flux[2 * groups]});
    for (Index axis = 0; axis < 3; ++axis) {
      flux[axis * groups] = product[axis];
    }
  }
}

/// Sets the comoving moments from conserved ones.
void comoving_of_conserved(const MomentFrame& frame, const double* conserved, double* comoving);

/// The reverse. Returns how many groups lie beyond the closure's bounds. They get the nearest
/// moments within.
Index conserved_of_comoving(const MomentFrame& frame, const double* comoving, double* conserved);

}  // namespace nuboltz
