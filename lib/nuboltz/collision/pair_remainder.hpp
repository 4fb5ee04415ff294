#pragma once

#include <nuboltz/collision/cell_equation.hpp>

namespace nuboltz {

/// The part of the pairs' angular law, up to degree 2, that the implicit solve leaves out.
///
/// Streaming neutrinos annihilate as (1 - cos)^2, which is the small difference of its three
/// degrees. The solve may lack degree 2, and its modes are stretched to be orthonormal on the bins.
/// With this term the law is the exact mean over each pair of direction bins. It matters only where
/// pairs are thin, so it is explicit, and takes the f of the solution.
class PairRemainder {
 public:
  PairRemainder(const AngularModel& model, const MomentumGrid& momentum);

  /// Adds path C(f)/inertia to `sum`, which may be `f`. With `is_step`, C is slowed as a whole
  /// where that would be unstable.
  void add(const CellProblem& problem, const double* f, bool is_step, double* sum);

 private:
  /// Sets the means and the moments, and returns the share of the energy that is in the moments.
  double project(const double* f);
  void set_rates(const CellRates& rates);
  double largest_opacity(const CellRates& rates);
  void add_terms(const CellProblem& problem, double path, const double* f, double* sum);

  BinShape shape_;
  std::vector<double> group_weights_;  ///< The energy of an f of 1.

  // A term of a degree's part of the law is its values times the sum over directions of f and its
  // weights. Before the terms' weights and moments comes a row for the mean.
  std::array<Index, 2> terms_{};  ///< How many there are of degree 1 and of degree 2.
  AlignedValues weights_;         ///< [row][direction]
  AlignedValues values_;          ///< [term][direction]
  AlignedValues moments_;         ///< [row][group]
  AlignedValues gain_;            ///< [term][group]
  AlignedValues loss_;            ///< The same, less the gain.
  AlignedValues opacity_;         ///< Per group.
  AlignedValues paths_;           ///< Per direction: minus the path over the inertia.
  AlignedValues change_;          ///< Per bin: the sum of some terms.
};

}  // namespace nuboltz
