#pragma once

#include <nuboltz/support/types.hpp>
#include <vector>

// The two-moment solver has three forms of a cell's radiation, each as [row][group]:
//   comoving:  J and H^i, the means of f and f n^i over directions in the fluid's frame,
//   primitive: J and the flux ratios h^i = H^i/J,
//   conserved: u^a = M^ab mass_b/mass_0, where M^ab is the mean of f n^a n^b and n^0 = 1.
// The last is what it evolves; see CellCoefficients::mass.

namespace nuboltz {

/// The Eddington factor as a function of |h|; see anisotropy_of().
enum class Closure { minerbo, wilson, kershaw, levermore, fermi_dirac };

/// The largest J that a start or an iterate may have. The classical closures know no exclusion
/// principle and may pass 1, so their limit only keeps an iteration that fails finite.
inline double largest_mean(Closure kind) { return kind == Closure::fermi_dirac ? 1 : 4; }

/// What gives one cell its second moments.
struct CellClosure {
  Closure kind = Closure::minerbo;

  /// If set, by how much a Boltzmann run's Eddington tensor M^ij/J exceeds the formula's at that
  /// run's flux ratio, as [i][j][group]. It is added to the formula's.
  const double* given = nullptr;
};

/// The closure of each local cell and ghost.
struct ClosureField {
  Closure kind = Closure::minerbo;
  Index given_per_cell = 0;
  std::vector<double> given{};

  [[nodiscard]] CellClosure of(Index cell) const {
    return {kind, given.empty() ? nullptr : &given[cell * given_per_cell]};
  }
};

/// mass_i/mass_0, which has the length of the fluid's velocity. u^a = M^a0 + tilt_i M^ai.
inline Vector3 tilt_of(const Vector4& mass) {
  return {mass[1] / mass[0], mass[2] / mass[0], mass[3] / mass[0]};
}

}  // namespace nuboltz
