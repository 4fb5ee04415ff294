#pragma once

#include <nuboltz/fluid/fluid_scheme.hpp>
#include <nuboltz/petsc/lapack.hpp>

namespace nuboltz {

/// The members of Conserved, in the order of a cell's unknowns.
inline constexpr std::array conserved_members{&Conserved::mass, &Conserved::electrons,
                                              &Conserved::momentum, &Conserved::energy};

/// The factors of 1 - h J, where J is the derivative of the fluid's rates by its conserved
/// variables at fixed slopes and a fixed metric. J then ties each cell to its two neighbours alone,
/// and is a difference of fluxes, so that a step of Newton's method conserves.
///
/// Unknowns are [cell][4], each over its entry of `scales`.
class FluidJacobian {
 public:
  /// Takes J by finite differences at a settled state. Throws Error if the matrix is singular.
  void factorise(const FluidScheme& scheme, const FluidState& state, std::span<const double> scales,
                 double length);

  /// Multiplies by the inverse.
  void solve(double* values);

 private:
  PetscBLASInt size_ = 0;
  std::vector<double> band_;  ///< In LAPACK's layout.
  std::vector<PetscBLASInt> pivots_;
};

}  // namespace nuboltz
