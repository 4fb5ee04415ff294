#pragma once

#include <algorithm>
#include <nuboltz/momentum/bins.hpp>
#include <nuboltz/momentum/closure.hpp>

// Between the forms of a cell's moments; see closure.hpp.

namespace nuboltz {

/// Groups whose moments no f could have. The bounds may be passed by this much, in units of f.
struct Violations {
  static constexpr double tolerance = 1e-12;

  double unrealisable = 0;  ///< Beyond the closure's own bounds: 0 <= J, |h| <= largest_ratio().
  double beyond_pauli = 0;  ///< Beyond those of fermions: J <= 1, |h| <= 1 - J.
  double largest = 0;       ///< The farthest beyond the closure's bounds, counted or not.
  double limited = 0;       ///< Those that a limiter has kept within the bounds.
  double spared = 0;        ///< Those whose backlog an implicit stage has moved to another group.

  void add(const Violations& other) {
    unrealisable += other.unrealisable;
    beyond_pauli += other.beyond_pauli;
    limited += other.limited;
    spared += other.spared;
    largest = std::max(largest, other.largest);
  }
};

/// All that relates the forms in one cell.
struct MomentFrame {
  BinShape shape;  ///< Its directions are the rows.
  CellClosure closure;
  Vector3 tilt;  ///< See tilt_of().
};

/// Sets the primitive rows by Newton's method, within the closure's bounds.
Violations recover_moments(const MomentFrame& frame, const double* conserved, double* primitive);

void set_conserved_moments(const MomentFrame& frame, const double* primitive, double* conserved);

/// Adds `factor` times the change of the conserved moments, if they kept their primitive ones at
/// another tilt. `sum` may be `conserved`.
void add_change_of_tilt(const MomentFrame& frame, const Vector3& tilt, double factor,
                        const double* conserved, double* sum);

/// Scales down each flux whose recovery has ended at its bound. The number of particles stays.
void confine_fluxes(const MomentFrame& frame, const double* primitive, double* conserved);

/// Sets M^ij/J as [i][j][group], with all three axes.
void set_eddington_tensor(const MomentFrame& frame, const double* primitive, double* tensor);

}  // namespace nuboltz
