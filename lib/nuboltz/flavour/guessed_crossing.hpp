#pragma once

#include <nuboltz/flavour/crossing.hpp>

namespace nuboltz {

/// Guesses the crossing of a cell that has only two moments. Each species gets the distribution of
/// greatest entropy with its number and number flux, exp(Z n.heading) (Richers 2022).
class GuessedCrossing {
 public:
  /// Keeps a reference to the grid, which holds moments.
  explicit GuessedCrossing(const MomentumGrid& momentum);

  /// `comoving` has J and three H^i, as [row][group]. See LeptonExcess::crossing_in().
  Crossing in(const double* comoving, const double* opacity, double width);

 private:
  /// Adds a species with this signed number, and this flux over its number.
  void add_cone(double number, const Vector3& flux);

  const MomentumGrid& momentum_;
  LeptonExcess excess_;
  DirectionGrid directions_;
  std::vector<double> cone_;
  std::vector<double> values_;
};

}  // namespace nuboltz
