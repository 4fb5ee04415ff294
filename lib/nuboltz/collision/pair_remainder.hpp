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
  /// One term of a degree's part of the law: the sum over directions of f and `weights`, times
  /// `values`.
  struct Term {
    Index degree;
    std::vector<double> weights;
    std::vector<double> values;
  };

  /// Sets the means and the moments, and returns the share of the energy that is in the moments.
  double project(const double* f);
  void set_rates(const CellRates& rates);
  double largest_opacity(const CellRates& rates);

  BinShape shape_;
  std::vector<double> mean_weights_;   ///< Each direction's weight in the mean.
  std::vector<double> group_weights_;  ///< The energy of an f of 1.
  std::vector<Term> terms_;
  std::vector<double> means_;  ///< Each group's mean f.
  // [term][group]
  std::vector<double> moments_;
  std::vector<double> gain_;
  std::vector<double> loss_;
  std::vector<double> change_;  ///< Scratch, with one value for each group.
};

}  // namespace nuboltz
