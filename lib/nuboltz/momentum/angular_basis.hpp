#pragma once

#include <algorithm>
#include <nuboltz/momentum/bins.hpp>
#include <nuboltz/momentum/direction_grid.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {

/// The bins' means of a real harmonic whose mean square over the sphere is 1. A negative order
/// takes the sine of the azimuth. The degree must be below 128.
std::vector<double> mean_harmonic(const DirectionGrid& grid, Index degree, Index order);

/// The real spherical harmonics up to some degree, averaged over the direction bins and made
/// orthonormal on them. Harmonics that the bins cannot tell from earlier ones are left out.
///
/// Mode 0 is 1, so collisions conserve particles exactly. On symmetric bins the modes of degree 1
/// are sqrt(3) times the components of DirectionGrid::direction().
class AngularBasis {
 public:
  /// The degree of a mode that is not a spherical harmonic.
  static constexpr Index no_degree = 1'000'000;

  AngularBasis(const DirectionGrid& grid, Index highest_degree);

  [[nodiscard]] Index size() const { return std::ssize(degrees_); }
  [[nodiscard]] Index degree(Index mode) const { return degrees_[mode]; }
  [[nodiscard]] Index directions() const { return directions_; }
  [[nodiscard]] Index modes_up_to(Index highest_degree) const {
    return std::upper_bound(degrees_.begin(), degrees_.end(), highest_degree) - degrees_.begin();
  }

  /// The mode's value in each direction bin.
  [[nodiscard]] const double* values(Index mode) const { return &values_[mode * directions_]; }

  /// The mode's values times each bin's share of the sphere.
  [[nodiscard]] const double* weights(Index mode) const { return &weights_[mode * directions_]; }

  /// The products of one mode's weights with another's values, as [mode][mode][direction].
  [[nodiscard]] std::vector<double> pair_weights() const;

  /// Sets moments[mode][group] from values per bin.
  void project(Index groups, const double* bins, double* moments) const;

  /// Sets the values per bin from moments[mode][group] of the first so many modes.
  void synthesise(Index groups, Index modes, const double* moments, double* bins) const {
    const BinShape shape{directions_, groups};
    const double* dipole = values(modes > 1 ? 1 : 0);
    const double* flux = moments + (modes > 1 ? groups : 0);
    const double has_flux = modes > 1 ? 1 : 0;
    for_each_bin(shape, [=](Index direction, Index group, Index bin) {
      bins[bin] = moments[group] + has_flux * dipole[direction] * flux[group];
    });
    for (Index mode = 2; mode < modes; ++mode) {
      const double* value = values(mode);
      const double* moment = moments + mode * groups;
      for_each_bin(shape, [=](Index direction, Index group, Index bin) {
        bins[bin] += value[direction] * moment[group];
      });
    }
  }

  /// The part of the values per direction that lies outside the basis.
  [[nodiscard]] std::vector<double> remainder(std::vector<double> candidate) const;

  /// Adds the candidate's remainder() as a mode, unless it is negligible. Degrees must not fall.
  void add_if_independent(const std::vector<double>& candidate, Index degree);

 private:
  Index directions_;
  std::vector<Index> degrees_;
  std::vector<double> values_;
  std::vector<double> weights_;
};

}  // namespace nuboltz
