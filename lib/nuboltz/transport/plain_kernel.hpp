#pragma once

#include <nuboltz/transport/face_slots.hpp>
#include <nuboltz/transport/streaming_block.hpp>
#include <set>

namespace nuboltz {

/// The factors of a cell's f, of the f at the start of the time step, and of its rate in a sum.
struct SumWeights {
  double own;
  double initial;
  double rate;
};

/// Streams the chunks of a PlainPlan: rate = -(sum of the outward fluxes)/M. The fluxes are those
/// of SpatialKernel to round-off, but each kind of face has a loop with just the operations that it
/// needs. It takes no account of reflection, and only names the cells at fronts.
class PlainKernel {
 public:
  explicit PlainKernel(const PhaseSpace& space);

  void begin_patch(const SumWeights& weights);

  /// Sets the weighted sum for each cell of the chunk. `sums` may be the cells' initial f.
  void stream(const StreamingBlock& block, const Stage& stage, const PlainPatch& patch,
              const PlainChunk& chunk, FaceSlots& slots, double* sums);

  /// The cells whose sums are wrong, as they have turned out to lie at a front.
  [[nodiscard]] const std::set<Index>& front_cells() const { return work_.front_cells; }

  /// The flux along the axis through all of the patch's faces on one wall.
  struct WallFlux {
    std::optional<Face> face;  ///< One of them, if there is any.
    AlignedValues sum;
  };
  [[nodiscard]] const std::array<WallFlux, 6>& walls() const { return walls_; }

  struct Work {
    /// Those of some faces along one axis.
    struct Flows {
      FaceFlows all;
      AlignedValues rising, falling;  ///< The flows of either sign, or 0.
      AlignedValues spare;            ///< 1 - states
    };

    BinShape shape;
    SumWeights weights;
    std::vector<Flows> flows;  ///< Per axis, for the first, the inner and the last faces of lines.
    AlignedValues no_blend;    ///< Per group.
    AlignedValues excess;      ///< Per bin: how far the limits have moved a value.
    AlignedValues unused;      ///< Per bin: what the first face of a line adds to no cell.
    AlignedValues factors;     ///< Per direction: -1/M, times the rate's weight.
    std::vector<char> is_front;  ///< Per face of a run.
    std::set<Index> front_cells;
  };

 private:
  const DirectionGrid& directions_;
  Work work_;
  const CellCoefficients* factors_cell_ = nullptr;
  std::array<WallFlux, 6> walls_;
};

}  // namespace nuboltz
