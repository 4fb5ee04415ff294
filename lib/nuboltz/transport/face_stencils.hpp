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
               const std::vector<CellCoefficients>& coefficients);

  /// After the coefficients have changed; `duration` is that of their background. Returns the step
  /// in which the first bin anywhere would be emptied through its spatial faces.
  double set_drain_times(double duration);

  /// The opacity that damps a flux, per length, as [own cell][group].
  void set_opacity(std::span<const double> opacity);

  /// Per group, over an own cell and those beside it. It holds until the next call.
  const double* least_opacity(Index cell);

  /// Fills the halo and the clusters' means for a stage.
  void prepare(const Stage& stage);
  [[nodiscard]] const double* radial_step(Index cell) const { return radial_steps_.of(cell); }

  /// For the stage that was prepared. It holds until the next call.
  [[nodiscard]] FaceStencil of(const Stage& stage, const Face& face);

 private:
  [[nodiscard]] const double* root_opacity(Index cell) const {
    return &root_opacity_[cell * space_.momentum.groups()];
  }

  const PhaseSpace& space_;
  bool is_parabolic_;
  Halo& halo_;
  MergedCells& merged_;
  const std::vector<CellCoefficients>& coefficients_;
  RadialSteps radial_steps_;

  /// Per axis and face of the whole mesh: the weights of the cells below and above.
  std::array<std::vector<std::array<FaceWeights, 2>>, 3> weights_;
  std::vector<double> drain_time_;    ///< [cell or ghost][direction]
  std::vector<double> root_opacity_;  ///< [cell or ghost][group]
  std::vector<double> least_opacity_;
  std::vector<double> no_steps_;
};

}  // namespace nuboltz
