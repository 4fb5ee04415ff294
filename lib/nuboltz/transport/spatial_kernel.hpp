#pragma once

#include <nuboltz/transport/coefficients.hpp>
#include <nuboltz/transport/reconstruction.hpp>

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

  // Near the origin and the axis both are set, and elsewhere neither.
  std::array<const double*, 2> radial_step{};  ///< Added to the two sides; see RadialSteps.
  std::array<const double*, 2> content{};      ///< The f that limits exports; see MergedCells.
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
/// upwinding at the fluid's own speed.
class SpatialKernel {
 public:
  explicit SpatialKernel(const MomentumGrid& momentum);

  /// Sets the flux along the axis.
  void flux(const FaceStencil& stencil, double* flux);

  /// For the upper face of a cell: adds both faces to the sums, and replaces the lower face's
  /// `flux` by the upper one's.
  void cross_cell(const FaceStencil& stencil, double* flux, const FluxSums& sums);

  struct Work {
    BinShape shape;
    const double* integrals;
    std::vector<double> flow;    ///< Per direction.
    std::vector<double> states;  ///< Per direction, of the upwind cell; see exportable().
    std::vector<double> blend;   ///< Per group: the share of the downwind value.
  };

 private:
  Work work_;
};

}  // namespace nuboltz
