#pragma once

#include <nuboltz/transport/face_slots.hpp>
#include <nuboltz/transport/streaming_block.hpp>

namespace nuboltz {

/// Streams the cells of a PlainPlan: rate = -(sum of the outward fluxes)/M. The fluxes are those of
/// SpatialKernel to round-off, and pass through the same slots, but each kind of face has a loop
/// with just the operations that it needs.
class PlainKernel {
 public:
  explicit PlainKernel(const PhaseSpace& space);

  /// Drops what it remembers of the coefficients.
  void forget();

  enum class Outcome {
    done,
    untouched,  ///< The cell needs the general kernel.
    spoilt      ///< It has turned out to, and its slots no longer hold its lower faces.
  };

  Outcome stream(const StreamingBlock& block, const Stage& stage, const Visit& visit,
                 FaceSlots& slots, double* rate);

  /// The flux through the last cell's lower face, if that started a line.
  [[nodiscard]] const double* starting_flux(Index axis) const {
    return work_.starting[axis].data();
  }

  struct Work {
    /// Those of the faces along one axis, split by their sign.
    struct Flows {
      FaceFlows all;
      AlignedValues rising, falling;
    };

    const MomentumGrid* momentum;
    Index dimension;
    std::vector<Flows> flows;     ///< Per axis, for the faces at and within the walls.
    AlignedValues blend, opaque;  ///< Per group.
    AlignedValues excess;         ///< Per bin: how far the limits have moved a value.
    std::array<AlignedValues, 3> starting;
    AlignedValues factors;  ///< Per direction: -1/M of the cell below.
    const CellCoefficients* factors_cell = nullptr;
  };

 private:
  Work work_;
};

}  // namespace nuboltz
