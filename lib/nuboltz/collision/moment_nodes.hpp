#pragma once

#include <nuboltz/collision/cell_problem.hpp>
#include <nuboltz/momentum/moment_recovery.hpp>
#include <nuboltz/momentum/momentum_grid.hpp>

namespace nuboltz {

/// Lets a CellSolver take the collision step of conserved moments,
///   W (u^a - z^a) = path mean(C n^a).
/// It solves for f = J + 3 H.n on DirectionGrid::nodes(). What that f lacks, the shear stress
/// pi^ij = M^ij - J delta_ij/3, is lagged. It adds pi^ij v_j to u^i, and to the collision term
///   C^0 = -7.5 pi^jk (R_2 pi')_jk,    C^i = -3 pi^ij (R_1 H')_j - 7.5 M^ijk (R_2 pi')_jk,
/// where a prime marks the partner. R_l is a Kernel's loss less its gain for pairs, and the reverse
/// for scattering. Only pairs have the degree 2, as in PairRemainder.
class MomentNodes {
 public:
  /// `nodes` must outlive it. Without anisotropic kernels, C has no such terms.
  MomentNodes(const MomentumGrid& nodes, Index rows, bool has_anisotropic_kernels);

  /// Turns a step of conserved moments into one on the nodes, whose guess is f(). The stress is
  /// that of the conserved `guess`.
  CellProblem begin_step(CellProblem problem, const MomentFrame& frame, const double* guess);

  /// Sets the conserved moments from f(), which must hold the solution.
  void finish_step(double* conserved) const;

  /// The same for CellSolver::explicit_rate(), whose result must go to f().
  CellProblem begin_rate(CellProblem problem, const MomentFrame& frame);
  void finish_rate(double* rate) const;

  [[nodiscard]] double* f() { return f_.data(); }

 private:
  /// Sets linear_, stress_ and lagged_, and returns the share of the energy that is in the stress.
  template <Index Axes>
  double split(const double* conserved);
  /// Sets source_ to the terms of C above, and returns the fastest rate at which they change a J.
  template <Index Axes>
  double set_source(const CellRates& rates);
  /// Does both, and returns the path with which source_ acts.
  double take_apart(const CellProblem& problem, const double* conserved, bool is_step);
  void expand_on_nodes(const double* linear, double* values) const;
  void sum_over_nodes(const double* base, double factor, double* rows) const;

  const MomentumGrid& nodes_;
  BinShape shape_;  ///< That of the moments.
  bool has_anisotropic_kernels_;
  MomentFrame frame_{};
  double source_path_ = 0;
  AlignedValues group_weights_;  ///< The energy of an f of 1.
  AlignedValues primitive_;
  AlignedValues linear_;  ///< J and H^i.
  AlignedValues stress_;  ///< pi^ij by quadratic_term(), but for the last, which the trace gives.
  AlignedValues lagged_;  ///< What the stress adds to u^a.
  AlignedValues source_;
  std::array<AlignedValues, 2> products_;  ///< R_1 H' and R_2 pi' are the first less the second.
  AlignedValues initial_, f_;              ///< On the nodes.
};

}  // namespace nuboltz
