#pragma once

#include <nuboltz/transport/face_flows.hpp>
#include <nuboltz/transport/steep_opacity.hpp>

namespace nuboltz {

/// One face with the cells around it. Pairs are (below, above).
struct FaceStencil {
  const FaceCoefficients* face;
  std::array<const double*, 4> f;  ///< Two cells on either side, in the order of the axis.
  /// This face's slope weights. Those of the faces before and after it are at [-1] and [1].
  const std::array<FaceWeights, 2>* weights;
  /// Per direction: the c t in which the spatial faces would empty the cell.
  std::array<const double*, 2> drain_time;
  std::array<const double*, 2> root_opacity;  ///< sqrt(opacity), per group.
  double step;                                ///< c dt
  std::array<const double*, 2> outer_f{};     ///< The third cell on either side; only for PPM.
  bool may_reflect = true;
  /// That of the second cell on either side; null if the slopes are gentle anyway.
  std::array<const double*, 2> outer_root_opacity{};

  // These two are set only for faces near the origin or the axis.
  std::array<const double*, 2> radial_step{};  ///< Added to the two sides; see RadialSteps.
  std::array<const double*, 2> content{};      ///< The f that limits exports; see MergedCells.
};

/// What one face hands to the next along a line of cells, per bin.
struct FaceSlot {
  double* flux;        ///< The flux along the axis.
  double* next_value;  ///< The reconstructed f below the next face; PPM has no use for it.

  /// Per group, the result of reflect_at_front(). An extra last entry is 0 if the face has no
  /// front, and the others are then stale.
  double* half_jumps;
};

/// A cell's spatial fluxes, per bin and per unit of the energy bin's weight.
struct FluxSums {
  double* net;       ///< Outgoing minus incoming.
  double* outgoing;  ///< The outgoing fluxes alone; may be null.
  bool is_first;     ///< Whether the sums start with these faces.
};

/// Computes the flux a f_face through spatial faces, where a is FaceCoefficients::flow integrated
/// over a direction bin: the spatial terms of Offermans et al., eq. 64. From the reconstructed
/// values on the two sides, and tau = sqrt(opacity_below opacity_above) times the face's width,
///   f_face = f_up + (1 - rho) (f_down - f_up)/2,  rho = max(1/(1 + tau), |sum a|/sum |a|),
/// with sums over directions. exportable() then limits it.
///
/// The face value is upwind in transparent matter. In opaque matter it blends towards the mean of
/// the two reconstructed values, which gives the diffusion limit, but keeps as much dissipation as
/// upwinding at the fluid's own speed. A steep front there reflects; see opaque_front.hpp.
///
/// The first entry of rho is the paper's blend (eqs. 143 to 145), which it applies to cell values
/// and not to reconstructed ones. The second entry and the limit are not in the paper.
class SpatialKernel {
 public:
  explicit SpatialKernel(const MomentumGrid& momentum);

  /// Fills the slot for the first face of a line.
  void start_line(const FaceStencil& stencil, const FaceSlot& slot);

  /// For the upper face of a cell: adds both faces to the sums, and moves the slot on to it.
  void cross_cell(const FaceStencil& stencil, Index axis, const FaceSlot& slot,
                  const FluxSums& sums);

  /// Drops the cached flows. Call it when what a stencil points to may have changed.
  void forget() {
    for (Work& work : work_) {
      work.directions.forget();
    }
  }

  struct Work {
    explicit Work(const MomentumGrid& momentum);

    BinShape shape;
    FaceFlows directions;
    AlignedValues blend;                 ///< Per group: the share of the downwind value.
    AlignedValues depth;                 ///< Per group: the optical depth across the face.
    AlignedValues opaque;                ///< Per group: the opaque_share() of the thinner cell.
    std::array<AlignedValues, 2> steep;  ///< Per group: the steep_share() of the two cells.
    AlignedValues excess;                ///< Per group: how far the limits have moved the values.
    AlignedValues wanted;                ///< Per bin, on opaque faces: the value before the limit.
    AlignedValues values;                ///< The same values after the limit.
    bool is_steep = false;               ///< Whether any of those shares is above 0.
  };

 private:
  std::vector<Work> work_;  ///< One per axis, and one for the starts of lines.
};

}  // namespace nuboltz
