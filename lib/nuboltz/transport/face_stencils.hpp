#pragma once

#include <nuboltz/transport/merged_cells.hpp>
#include <nuboltz/transport/spatial_kernel.hpp>

namespace nuboltz {

/// Holds all that the flux through a spatial face depends on, beyond f in local cells. All calls
/// but of() are collective.
class FaceStencils {
 public:
  /// Keeps references to all arguments but the scheme.
  FaceStencils(const PhaseSpace& space, const Scheme& scheme, Halo& halo, MergedCells& merged,
               const CoefficientTable& coefficients);

  /// Sets the drain times: the c t in which each direction bin would be emptied through its spatial
  /// faces. Returns the shortest on any rank. Call it after the coefficients have changed;
  /// `duration` is the c dt of their background.
  double set_drain_times(double duration);

  /// Takes the opacity that damps a flux, per length, as [local cell][group].
  void set_opacity(std::span<const double> opacity);

  /// Per group: the square root of the opacity of a local cell or ghost.
  [[nodiscard]] const double* root_opacity(Index cell) const {
    return &root_opacity_[cell * space_.momentum.groups()];
  }

  /// Per group: the least opacity of a local cell and its neighbours. It is valid until the next
  /// call.
  const double* least_opacity(Index cell);

  /// Whether the faces of a local cell need what only prepare() gives.
  [[nodiscard]] bool must_wait(Index cell) const;

  /// Fills the radial steps and the clusters' means for a stage, whose f the halo must hold.
  void prepare(const Stage& stage);

  /// Whether any face needs more than the linear slopes of its four cells.
  [[nodiscard]] bool has_further_terms() const {
    return is_parabolic_ ||
           std::find(is_central_.begin(), is_central_.end(), true) != is_central_.end();
  }

  /// The weights of the cell below a local cell's lower face, towards that face.
  [[nodiscard]] const FaceWeights& entering_weights(Index cell, Index axis) const {
    return weights_[0][axis][space_.mesh.index(cell)[axis] + 1][0];
  }

  /// FaceCoefficients::width of a local cell's upper face.
  [[nodiscard]] double upper_width(Index cell, Index axis) const {
    return coefficients_[cell].faces[axis][upper_side].width;
  }

  [[nodiscard]] bool have_same_coefficients(Index cell, Index other) const {
    return &coefficients_[cell] == &coefficients_[other];
  }

  /// RadialSteps::of() for the stage that was prepared.
  [[nodiscard]] const double* radial_step(Index cell) const { return radial_steps_.of(cell); }

  /// The stencil of a face in the stage that was prepared. It may point into `scratch`, which has
  /// room for one cell's f. Of a stage without an f, it has all else.
  [[nodiscard]] FaceStencil of(const Stage& stage, const Face& face, double* scratch) const;

 private:
  void share_drain_times(const std::vector<double>& all);
  /// Adds what a face near the origin or the axis needs: radial steps, and the means of clusters.
  /// Beside a coarser cell, it is that cell's own f that limits what leaves it.
  void add_centre_terms(const Stage& stage, const Face& face, std::array<Index, 2> cells,
                        double* scratch, FaceStencil& stencil) const;

  const PhaseSpace& space_;
  bool is_parabolic_;
  bool has_sharp_slopes_;
  bool evens_shells_;
  Halo& halo_;
  MergedCells& merged_;
  const CoefficientTable& coefficients_;
  RadialSteps radial_steps_;

  LevelWeights weights_;
  FaceCoefficients closed_face_{};    ///< Stands for a split one, whose parts have the flux.
  AlignedValues drain_times_;         ///< Rows [direction], which equal neighbours share.
  std::vector<Index> drain_rows_;     ///< Per cell or ghost: where its drain times start.
  std::vector<bool> is_central_;      ///< Per local cell: whether it has radial steps, or touches a
                                      ///< cluster or another level.
  std::vector<double> root_opacity_;  ///< [cell or ghost][group]
  std::vector<double> least_opacity_;
  std::vector<double> no_steps_;
};

}  // namespace nuboltz
