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
  /// Keeps references to all arguments but the scheme. All ranks must call it.
  MergedCells(const PhaseSpace& space, const Scheme& scheme, const Halo& halo,
              const CoefficientTable& coefficients);

  [[nodiscard]] const Clusters& clusters() const { return clusters_; }

  /// Sums the members' coefficients over each cluster. Call it after they have changed. All ranks
  /// must call it.
  void sum_coefficients();

  /// Averages the opacity over each cluster. It is per length, as [local cell][group]. All ranks
  /// must call it.
  void set_opacity(std::span<const double> opacity);

  /// A cluster's summed coefficients. They lack faces; outflow() has the flow that leaves through
  /// its surface, per direction.
  [[nodiscard]] const CellCoefficients& coefficients(Index cluster) const { return sums_[cluster]; }
  [[nodiscard]] const double* outflow(Index cluster) const {
    return &outflows_[cluster * space_.momentum.directions.size()];
  }

  /// Sets each cluster's mean f. The radial steps must be those of the stage's f. All ranks must
  /// call it.
  void average(const Stage& stage, const RadialSteps& radial_steps);

  /// The mean f of the cluster of a local cell, or of a ghost beside one; null if it has none. A
  /// mirror image is put into `scratch`.
  const double* mean_beside(Index cell, double* scratch) const;

  /// Adds the flux through a member's face that lies on the surface of its cluster.
  void add_flux(const Face& face, const double* flux);

  /// The longest part of a stage's step that suits a member on its own, in vacuum.
  [[nodiscard]] double own_step(const Stage& stage, Index cell) const {
    return std::min(stage.step, members_.at(cell).step);
  }

  /// Replaces the members' own rates, in the order of Clusters::members(), by the final ones.
  /// `opacity_of` gives the least opacity around a member, per group. All ranks must call it.
  void advance(const Stage& stage, MomentumKernel& momentum,
               const std::function<const double*(Index cell)>& opacity_of, double* rate);

  /// The same for conserved moments, which need no add_flux().
  void advance_moments(const Stage& stage,
                       const std::function<const double*(Index cell)>& opacity_of, double* rate);

  /// MomentumKernel::end_values() of a member's cluster.
  [[nodiscard]] const double* end_values(Index cell) const {
    return end_values_[clusters_.of(cell)].data();
  }

 private:
  // The rows of fluxes_. The first becomes the cluster's rate. For moments, the second has their
  // mean after the step.
  static constexpr Index net_row = 0;
  static constexpr Index outgoing_row = 1;
  static constexpr Index next_row = 1;

  struct Member {
    std::array<double, 2> turning_share;  ///< Its share of the cluster's flow in each angle.
    /// The longest c dt that is stable for the member alone, in vacuum.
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
    [[nodiscard]] const double* at(Index cluster, Index row) const {
      return &values[(cluster * rows + row) * bins];
    }
  };

  void combine(Rows& rows, MPI_Op operation = MPI_SUM) const {
    clusters_.combine(rows.values, rows.rows * rows.bins, operation);
  }

  /// Per direction: a member's share of its cluster's mass, at `path` = c t into the step.
  const double* state_shares(Index cell, double path);
  void sum_outflows();
  void share_turning();
  void advance_means(const Stage& stage, MomentumKernel& momentum);
  void propose_shape(const Stage& stage, Index cell, const double* opacity, double* own);
  /// Raises the share of the differences that a member's cluster drops, per group in extremes_.
  void limit_moment_shape(Index cell, double elapsed, const double* proposed);

  const PhaseSpace& space_;
  const Halo& halo_;
  const CoefficientTable& coefficients_;
  Clusters clusters_;
  std::map<Index, Member> members_;  ///< By local cell.
  std::vector<CellCoefficients> sums_;
  std::vector<double> outflows_;      ///< [cluster][direction]
  std::vector<double> root_opacity_;  ///< sqrt(mean opacity), as [cluster][group].
  std::vector<std::vector<double>> end_values_;

  Rows averages_;  ///< The mean f, then CellStep::turning_step for each angle.
  Rows fluxes_;    ///< The net and the outgoing flux through the surface.
  Rows shapes_;    ///< The mean of the members' proposed f.
  Rows extremes_;  ///< The largest proposed f, and minus the least.

  std::vector<double> shares_;   ///< The result of state_shares().
  std::vector<double> paths_;    ///< Per group: the c t for which a member follows its own rate.
  std::vector<double> scratch_;  ///< One cell's worth of bins.
};

}  // namespace nuboltz
