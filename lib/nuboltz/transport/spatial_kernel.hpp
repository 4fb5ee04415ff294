#pragma once

#include <nuboltz/transport/coefficients.hpp>
#include <nuboltz/transport/opaque_front.hpp>

namespace nuboltz {

/// One face with the cells around it. Pairs are (below, above).
struct FaceStencil {
  const FaceCoefficients* face;
  std::array<const double*, 4> f;  ///< Two cells on either side, in the order of the axis.
  const std::array<FaceWeights, 2>* weights;  ///< Those of the faces around it lie beside them.
  std::array<const double*, 2> drain_time;    ///< Per direction: mass over spatial outflow.
  std::array<const double*, 2> root_opacity;  ///< Per group.
  double step;                                ///< c dt
  std::array<const double*, 2> outer_f{};     ///< The third cells; only for PPM.
  bool may_reflect = true;

  // Near the origin and the axis both are set, and elsewhere neither.
  std::array<const double*, 2> radial_step{};  ///< Added to the two sides; see RadialSteps.
  std::array<const double*, 2> content{};      ///< The f that limits exports; see MergedCells.
};

/// What one face hands to the next along a line of cells, per bin.
struct FaceSlot {
  double* flux;        ///< Along the axis.
  double* next_value;  ///< The reconstructed f below the next face; PPM has no use for it.

  /// Per group, the result of reflect_at_front(). They hold only if one more entry is not 0.
  double* half_jumps;
};

/// A cell's spatial fluxes, per bin and per unit of the energy bin's weight.
struct FluxSums {
  double* net;       ///< Outgoing minus incoming.
  double* outgoing;  ///< May be null.
  bool is_first;     ///< Whether the sums start with these faces.
};

/// The flux through spatial faces.
///
/// The face value is upwind in transparent matter. In opaque matter it blends towards the mean of
/// the two reconstructed values, which gives the diffusion limit, but keeps as much dissipation as
/// upwinding at the fluid's own speed. A steep front there reflects; see opaque_front.hpp.
class SpatialKernel {
 public:
  explicit SpatialKernel(const MomentumGrid& momentum);

  /// Fills the slot for the first face of a line.
  void start_line(const FaceStencil& stencil, const FaceSlot& slot);

  /// For the upper face of a cell: adds both faces to the sums, and moves the slot on to it.
  void cross_cell(const FaceStencil& stencil, Index axis, const FaceSlot& slot,
                  const FluxSums& sums);

  /// Call it when what a stencil points to may have changed.
  void forget() {
    for (Work& work : work_) {
      work.face = nullptr;
    }
  }

  struct Work {
    BinShape shape;
    const double* integrals;
    AlignedValues flow;    ///< Per direction.
    AlignedValues states;  ///< Per direction, of the upwind cell; see exportable().
    AlignedValues blend;   ///< Per group: the share of the downwind value.
    AlignedValues depth;   ///< Per group; see FrontFace.
    AlignedValues opaque;  ///< Likewise.
    AlignedValues excess;  ///< Per group: how far the limits have moved the values.
    AlignedValues wanted;  ///< Per bin, on opaque faces: the value before the limit.
    AlignedValues values;  ///< And after it.
    double advective = 0;  ///< The fluid's share of the flow.

    // Those per direction hold for a stencil with these.
    const FaceCoefficients* face = nullptr;
    std::array<const double*, 2> drain_time{};
    double step = 0;
  };

 private:
  std::array<Work, 4> work_;  ///< For each axis, and for the starts of lines.
};

}  // namespace nuboltz
