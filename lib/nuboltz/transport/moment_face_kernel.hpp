#pragma once

#include <nuboltz/momentum/closure.hpp>
#include <nuboltz/support/lanes.hpp>
#include <nuboltz/transport/spatial_kernel.hpp>

namespace nuboltz {

/// The slowest signal in the fluid's frame that an open wall allows for, from the mean of n and of
/// n^2 along its outward normal. An isotropic f then loses the kinetic J/4, a beam along the wall
/// nothing, and the signal turns outwards just beyond the sonic point of each closure.
template <class Value>
Value slowest_signal(Value outward_ratio, Value eddington) {
  const Value deviation = square_root(larger(eddington - outward_ratio * outward_ratio, 0));
  return larger(-1, outward_ratio - deviation * (0.57735 + 2.4 * larger(outward_ratio, 0)));
}

/// The flow through a face, a = drift + light heading.n, integrated over directions.
struct MomentFlow {
  explicit MomentFlow(const Vector4& flow);

  /// How much of HLL's dissipation is kept at this optical depth. The fluid's share stays upwind.
  /// In opaque matter it is that of direction bins, whose mean speed along the normal is 1/2.
  template <class Value>
  [[nodiscard]] Value dissipation(Value depth) const {
    return larger(1 / (1 + 2 * depth), std::abs(drift) / larger(fastest, 1e-300));
  }

  /// HLL's flux into a vacuum is share (own flux - outward inwards own moments). This gives the
  /// share and the inward speed, from the means of n and of n^2 along the heading.
  template <class Value>
  [[nodiscard]] std::array<Value, 2> into_vacuum(double outward, Value ratio,
                                                 Value eddington) const {
    const Value inwards =
        smaller(outward * drift + light * slowest_signal(outward * ratio, eddington), 0);
    const double outwards = larger(outward * drift + light, 0);
    return {outwards / larger(outwards - inwards, 1e-300), inwards};
  }

  double drift;
  double light;
  Vector3 heading{};

  // |a| is taken as fastest + skew heading.n, which is right for both ways along the heading.
  double fastest;
  double skew;
};

/// Computes the flux 4 pi flow_b M^ab through spatial faces. J and h, or in opaque matter H, are
/// reconstructed on both sides and closed there. The flux is HLL's with the speeds of light, whose
/// dissipation fades with the optical depth like that of SpatialKernel. No side loses more
/// particles than upwinding would take from it.
class MomentFaceKernel {
 public:
  explicit MomentFaceKernel(const MomentumGrid& momentum);

  /// The stencil has primitive moments. Closures are those below and above.
  void set_flux(const FaceStencil& stencil, const std::array<CellClosure, 2>& closures,
                double* flux);

  /// The same on an open wall at this side of the mesh. `entering` has the primitive moments
  /// beyond it, or is null for a vacuum.
  void set_wall_flux(const FaceStencil& stencil, Index side, const CellClosure& closure,
                     const double* entering, double* flux);

 private:
  void reconstruct(const FaceStencil& stencil, Closure kind);

  BinShape shape_;
  std::array<AlignedValues, 2> sides_;
};

}  // namespace nuboltz
