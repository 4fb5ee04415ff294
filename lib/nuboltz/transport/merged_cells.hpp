#pragma once

#include <nuboltz/transport/cluster_geometry.hpp>
#include <nuboltz/transport/momentum_kernel.hpp>
#include <nuboltz/transport/radial_steps.hpp>
#include <nuboltz/transport/stage.hpp>

namespace nuboltz {

/// Streams each cluster of narrow cells as one cell, and shares the result among its members.
///
/// Each member keeps its own f. Their differences from the mean relax towards the cluster's limited
/// slopes, in the time that light takes to cross it or to diffuse through it. They are scaled down
/// where they would leave [0, 1].
///
/// In a stage, call average(); add_flux() and propose_shape() for each member; then advance().
class MergedCells {
 public:
  /// Keeps the references. Collective.
  MergedCells(const PhaseSpace& space, const Scheme& scheme, const Halo& halo,
              const std::vector<CellCoefficients>& coefficients);

  [[nodiscard]] const Clusters& clusters() const { return clusters_; }

  /// After the cells' coefficients have changed. Collective.
  void sum_coefficients();

  /// Without faces; outflow() stands for them.
  [[nodiscard]] const CellCoefficients& coefficients(Index cluster) const { return sums_[cluster]; }
  [[nodiscard]] const double* outflow(Index cluster) const {
    return &outflows_[cluster * space_.momentum.directions.size()];
  }

  /// The halo and the radial steps must hold the stage's f. Collective.
  void average(const Stage& stage, const RadialSteps& radial_steps);

  /// The mean f of the cluster of an own cell, or of a ghost beside one; null if it has none. For a
  /// mirror image it holds until the next such call.
  const double* mean_beside(Index cell);

  /// For a face of a member on the surface of its cluster.
  void add_flux(const Face& face, const double* flux);

  /// Leaves the shape in the member's part of `rate`, which is that of all own cells.
  void propose_shape(const Stage& stage, Index cell, const double* root_opacity, double* rate);

  /// Sets the members' rates, and returns the sum of their substeps. Collective.
  double advance(const Stage& stage, MomentumKernel& momentum, double* rate);

  /// Those of MomentumKernel, for a member's cluster.
  [[nodiscard]] const double* end_values(Index cell) const {
    return end_values_[clusters_.of(cell)].data();
  }

 private:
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
  void add_to_averages(const Stage& stage, Index cell, const double* radial_step);

  const PhaseSpace& space_;
  const Halo& halo_;
  const std::vector<CellCoefficients>& coefficients_;
  Clusters clusters_;
  ClusterGeometry geometry_;
  std::vector<CellCoefficients> sums_;
  std::vector<double> outflows_;  ///< [cluster][direction]
  std::vector<std::vector<double>> end_values_;

  Rows averages_;  ///< The mean, its radial step, and the values beyond each side along each axis.
  Rows totals_;    ///< The net and the outgoing flux, and the mean of the shapes.
  Rows extremes_;  ///< The largest shape, and minus the least.

  std::vector<double> shares_;       ///< Per direction.
  std::vector<double> persistence_;  ///< Per group.
  std::vector<double> scratch_;      ///< Per bin.
};

}  // namespace nuboltz
