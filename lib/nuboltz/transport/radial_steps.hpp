#pragma once

#include <nuboltz/transport/halo.hpp>
#include <nuboltz/transport/scheme.hpp>

namespace nuboltz {

/// Per level, axis and face of the whole mesh, from the one before the first: the slope weights of
/// the cells below and above.
using LevelWeights = std::vector<std::array<std::vector<std::array<FaceWeights, 2>>, 3>>;

/// The change of f from a cell's centroid to the radius at which 1/r takes its mean.
///
/// The fluxes in angle, of position and of momentum alike, go as 1/r, and need f there. Near the
/// origin or the axis the difference is of first order. Further out it is left at zero.
class RadialSteps {
 public:
  /// Finds the cells that need a step. All ranks must call it.
  RadialSteps(const PhaseSpace& space, const Scheme& scheme);

  /// Computes the steps of f, which the halo must hold. All ranks must call it.
  void set(const Halo& halo, const double* f, const LevelWeights& weights);

  /// The steps per bin of a local cell, or of a ghost along an angle. Null if they are zero.
  [[nodiscard]] const double* of(Index cell) const {
    return rows_[cell] != no_row ? &steps_[rows_[cell] * space_.bins_per_cell()] : nullptr;
  }

 private:
  static constexpr Index no_row = -1;

  void place_rows();

  const PhaseSpace& space_;
  /// Per level, for the first cells along axis 1: how far that radius lies from centroid to inner
  /// face.
  std::vector<std::vector<double>> shares_;
  std::vector<Index> rows_;                  ///< Per cell or ghost: its row in steps_.
  std::array<std::vector<Index>, 2> users_;  ///< The local cells and the ghosts that have a row.
  petsc::StarForest sources_;                ///< Copies rows of local cells to ghosts.
  AlignedValues steps_;
  std::vector<double> unmirrored_;
};

}  // namespace nuboltz
