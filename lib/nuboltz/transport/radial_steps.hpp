#pragma once

#include <nuboltz/transport/halo.hpp>
#include <nuboltz/transport/scheme.hpp>

namespace nuboltz {

/// The change of f from a cell's centroid to the radius at which 1/r takes its mean.
///
/// The fluxes in angle, of position and of momentum alike, go as 1/r, and need f there. Near the
/// origin or the axis the difference is of first order. Further out it is left at zero.
class RadialSteps {
 public:
  /// Collective.
  RadialSteps(const PhaseSpace& space, const Scheme& scheme);

  /// The halo must hold this f. The weights are those along axis 1, from the face before the first.
  /// Collective.
  void set(const Halo& halo, const double* f, std::span<const std::array<FaceWeights, 2>> weights);

  /// Per bin, for an own cell or a ghost along an angle. Null if they are zero.
  [[nodiscard]] const double* of(Index cell) const {
    return rows_[cell] != no_row ? &steps_[rows_[cell] * space_.bins_per_cell()] : nullptr;
  }

 private:
  static constexpr Index no_row = -1;

  void place_rows();

  const PhaseSpace& space_;
  std::vector<double> shares_;  ///< Of the way to the inner face, for the first cells along axis 1.
  std::vector<Index> rows_;     ///< Per cell or ghost, in steps_.
  std::array<std::vector<Index>, 2> users_;  ///< The own cells and the ghosts that have a row.
  petsc::StarForest sources_;                ///< From the rows of own cells to those of ghosts.
  AlignedValues steps_;
  std::vector<double> unmirrored_;
};

}  // namespace nuboltz
