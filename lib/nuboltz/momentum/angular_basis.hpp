#pragma once

#include <nuboltz/momentum/bins.hpp>
#include <nuboltz/momentum/direction_grid.hpp>

namespace nuboltz {

/// The real spherical harmonics up to some degree, averaged over the direction bins and made
/// orthonormal on them. Harmonics that the bins cannot tell from earlier ones are left out.
///
/// Mode 0 is 1, so collisions conserve particles exactly. On symmetric bins the modes of degree 1
/// are sqrt(3) times the components of DirectionGrid::direction().
class AngularBasis {
 public:
  AngularBasis(const DirectionGrid& grid, Index highest_degree);

  [[nodiscard]] Index size() const { return std::ssize(degrees_); }
  [[nodiscard]] Index degree(Index mode) const { return degrees_[mode]; }

  /// The mode's value in each direction bin.
  [[nodiscard]] const double* values(Index mode) const { return &values_[mode * directions_]; }

  /// The same times the bin's share of the sphere.
  [[nodiscard]] const double* weights(Index mode) const { return &weights_[mode * directions_]; }

  /// Sets moments[mode][group] from values per bin.
  void project(Index groups, const double* bins, double* moments) const {
    for (Index mode = 0; mode < size(); ++mode) {
      const double* weight = weights(mode);
      sum_over_directions({directions_, groups}, moments + mode * groups,
                          [=](Index direction, Index /*group*/, Index bin) {
                            return weight[direction] * bins[bin];
                          });
    }
  }

  /// Sets the values per bin from moments[mode][group].
  void synthesise(Index groups, const double* moments, double* bins) const {
    const BinShape shape{directions_, groups};
    for_each_bin(shape,
                 [=](Index /*direction*/, Index group, Index bin) { bins[bin] = moments[group]; });
    for (Index mode = 1; mode < size(); ++mode) {
      const double* value = values(mode);
      const double* moment = moments + mode * groups;
      for_each_bin(shape, [=](Index direction, Index group, Index bin) {
        bins[bin] += value[direction] * moment[group];
      });
    }
  }

 private:
  void add_if_independent(std::vector<double> candidate, Index degree);

  Index directions_;
  std::vector<Index> degrees_;
  std::vector<double> values_;
  std::vector<double> weights_;
};

}  // namespace nuboltz
