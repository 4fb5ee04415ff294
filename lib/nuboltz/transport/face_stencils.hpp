#pragma once

#include <nuboltz/transport/merged_cells.hpp>
#include <nuboltz/transport/spatial_kernel.hpp>

namespace nuboltz {

/// Holds all that the flux through a spatial face depends on, beyond f in own cells. All calls but
/// of() are collective.
class FaceStencils {
 public:
  /// Keeps the references.
  FaceStencils(const PhaseSpace& space, const Scheme& scheme, Halo& halo, MergedCells& merged,
               const CoefficientTable& coefficients);

  /// After the coefficients have changed; `duration` is that of their background. Returns the step
  /// in which the first bin anywhere would be emptied through its spatial faces.
  double set_drain_times(double duration);

  /// The opacity that damps a flux, per length, as [own cell][group].
  void set_opacity(std::span<const double> opacity);

  /// Per group: the square root of the opacity of an own cell or ghost.
  [[nodiscard]] const double* root_opacity(Index cell) const {
    return &root_opacity_[cell * space_.momentum.groups()];
  }

  /// Per group, over an own cell and those beside it. It holds until the next call.
  const double* least_opacity(Index cell);

  /// Whether the faces of an own cell need what only prepare() gives.
  [[nodiscard]] bool must_wait(Index cell) const;

  /// Fills the radial steps and the clusters' means for a stage, whose f the halo must hold.
  void prepare(const Stage& stage);

  [[nodiscard]] const double* radial_step(Index cell) const { return radial_steps_.of(cell); }

  /// For the stage that was prepared. It holds until the next call.
  [[nodiscard]] FaceStencil of(const Stage& stage, const Face& face);

 private:
  void share_drain_times(const std::vector<double>& all);
  void add_centre_terms(const Face& face, const std::array<Index, 2>& cells, FaceStencil& stencil);

  const PhaseSpace& space_;
  bool is_parabolic_;
  Halo& halo_;
  MergedCells& merged_;
  const CoefficientTable& coefficients_;
  RadialSteps radial_steps_;

  /// Per axis and face of the whole mesh: the weights of the cells below and above.
  std::array<std::vector<std::array<FaceWeights, 2>>, 3> weights_;
  AlignedValues drain_times_;      ///< Rows per direction, which equal neighbours share.
  std::vector<Index> drain_rows_;  ///< Per cell or ghost: where its row starts.
  std::vector<bool>
      is_central_;  ///< Per own cell: whether it has radial steps, or touches a cluster.
  std::vector<double> root_opacity_;  ///< [cell or ghost][group]
  std::vector<double> least_opacity_;
  std::vector<double> no_steps_;
};

}  // namespace nuboltz
