#pragma once

#include <nuboltz/fluid/gravity.hpp>
#include <nuboltz/fluid/radial_poisson.hpp>

namespace nuboltz {

/// Einstein's constraints in maximal slicing and isotropic coordinates, which in spherical symmetry
/// give the whole metric. The form is the xCFC one of Cordero-Carrion et al. 2009. Space beyond the
/// shells is empty; its extrinsic curvature is taken to leading order in M/r.
///
/// The discrete equations keep the first variation of the mass,
///   dM = sum lapse (d energy + 2 stress d ln conformal_factor) - shift d momentum,
/// with the shift taken at Shells::lever(). Hydrodynamics rests on this to conserve M.
class ConformalGravity final : public Gravity {
 public:
  explicit ConformalGravity(const Shells& shells);

  void solve_conformal_factor(std::span<const GravitySource> sources, RadialMetric& metric,
                              std::span<const double> energy_slopes) override;
  void solve_lapse_and_shift(std::span<const GravitySource> sources, RadialMetric& metric) override;
  [[nodiscard]] RadialMetric metric_of(std::span<const StressEnergy> densities) override;
  [[nodiscard]] double mass(std::span<const GravitySource> sources,
                            const RadialMetric& metric) const override;
  [[nodiscard]] RadialMetric at_faces(const RadialMetric& metric) const override;

 private:
  /// conformal_factor^6 K^r_r at each face.
  [[nodiscard]] std::vector<double> curvatures(std::span<const GravitySource> sources) const;

  /// The integral of A_ij A^ij/(16 pi) over each cell.
  [[nodiscard]] std::vector<double> curvature_energies(const std::vector<double>& curvature) const;

  void integrate_shift(const std::vector<double>& curvature, RadialMetric& metric) const;

  /// The volumes in each cell for which its lower and its upper face stand.
  std::vector<std::array<double, 2>> halves_;
  std::unique_ptr<RadialPoisson> poisson_;
};

}  // namespace nuboltz
