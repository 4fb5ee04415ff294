#pragma once

#include <functional>
#include <map>
#include <nuboltz/mesh/clusters.hpp>
#include <nuboltz/transport/momentum_kernel.hpp>
#include <nuboltz/transport/radial_steps.hpp>
#include <nuboltz/transport/stage.hpp>

namespace nuboltz {

/// Streams each cluster of narrow cells as one cell, and shares the result among its members.
///
/// Each member keeps its own f. Its difference from the mean follows the member's own rate, but
/// only for as long a step as is stable there, like the short waves under a polar filter (Arakawa &
/// Lamb 1977). So the differences lag, but are not smoothed.
/// The differences are scaled down where they would leave [0, 1].
///
/// In a stage, call average(); add_flux() for each face on a cluster's surface; then advance().
class MergedCells {
 public:
  /// Keeps the references. Collective.
  MergedCells(const PhaseSpace& space, const Scheme& scheme, const Halo& halo,
              const CoefficientTable& coefficients);

  [[nodiscard]] const Clusters& clusters() const { return clusters_; }

  /// After the cells' coefficients have changed. Collective.
  void sum_coefficients();

  /// The opacity is per length, as [own cell][group]. Collective.
  void set_opacity(std::span<const double> opacity);

  /// Without faces; outflow() stands for them.
  [[nodiscard]] const CellCoefficients& coefficients(Index cluster) const { return sums_[cluster]; }
  [[nodiscard]] const double* outflow(Index cluster) const {
    return &outflows_[cluster * space_.momentum.directions.size()];
  }

  /// The radial steps must hold the stage's f. Collective.
  void average(const Stage& stage, const RadialSteps& radial_steps);

  /// The mean f of the cluster of an own cell, or of a ghost beside one; null if it has none. For a
  /// mirror image it holds until the next such call.
  const double* mean_beside(Index cell);

  /// For a face of a member on the surface of its cluster.
  void add_flux(const Face& face, const double* flux);

  /// The longest part of a stage's step that suits a member on its own, in vacuum.
  [[nodiscard]] double own_step(const Stage& stage, Index cell) const {
    return std::min(stage.step, members_.at(cell).step);
  }

  /// Replaces the members' own rates, which are in their order, by the final ones. The function
  /// gives the least opacity around a member, per group. Collective.
  void advance(const Stage& stage, MomentumKernel& momentum,
               const std::function<const double*(Index cell)>& opacity_of, double* rate);

  /// Those of MomentumKernel, for a member's cluster.
  [[nodiscard]] const double* end_values(Index cell) const {
    return end_values_[clusters_.of(cell)].data();
  }

 private:
  struct Member {
    std::array<double, 2> turning_share;  ///< Of the cluster's flow in each angle.
    double step;
    double advective;  ///< The largest share of upwinding that its faces keep in opaque matter.
  };

  /// An array [cluster][row][bin].
  struct Rows {
    Index bins;
    Index rows;
    std::vector<double> values{};

    [[nodiscard]] double* at(Index cluster, Index row) {
      return &values[(cluster * rows + row) * bins];
    }
  };

  void combine(Rows& rows, MPI_Op operation = MPI_SUM) const {
    clusters_.combine(rows.values, rows.rows * rows.bins, operation);
  }

  /// Per direction: a member's share of its cluster's states, after a light path.
  const double* state_shares(Index cell, double path);
  void sum_outflows();
  void share_turning();
  void advance_means(const Stage& stage, MomentumKernel& momentum);
  void propose_shape(const Stage& stage, Index cell, const double* opacity, double* own);

  const PhaseSpace& space_;
  const Halo& halo_;
  const CoefficientTable& coefficients_;
  Clusters clusters_;
  std::map<Index, Member> members_;  ///< By own cell.
  std::vector<CellCoefficients> sums_;
  std::vector<double> outflows_;      ///< [cluster][direction]
  std::vector<double> root_opacity_;  ///< [cluster][group]: of the members' mean.
  std::vector<std::vector<double>> end_values_;

  Rows averages_;  ///< The mean, and the steps to the f that turns in each angle.
  Rows fluxes_;    ///< The net and the outgoing one.
  Rows shapes_;    ///< The mean of the members' proposed f.
  Rows extremes_;  ///< The largest of those, and minus the least.

  std::vector<double> shares_;   ///< Per direction.
  std::vector<double> paths_;    ///< Per group.
  std::vector<double> scratch_;  ///< Per bin.
};

}  // namespace nuboltz
