#pragma once

#include <nuboltz/transport/spatial_kernel.hpp>

namespace nuboltz {

/// Sums what the faces of one cell reflect at opaque fronts; see opaque_front.hpp.
class ReflectedFlux {
 public:
  explicit ReflectedFlux(const MomentumGrid& momentum);

  /// Empties the sums. Call it before a cell's first face.
  void clear() { is_empty_ = true; }

  /// Adds a face on this side of the cell. Returns its flux along the axis as the cell
  /// sees it, which holds until the next call.
  const double* add(const FaceCoefficients& face, Index side, const FaceSlot& slot) {
    return slot.half_jumps[momentum_.groups()] == 0 ? slot.flux : add_front(face, side, slot);
  }

  /// Adds the reflected fluxes to the cell's sums. Returns the net reflected flux, or null if there
  /// is none.
  [[nodiscard]] const double* add_to(const FluxSums& sums) const {
    return is_empty_ ? nullptr : add_fronts_to(sums);
  }

 private:
  const double* add_front(const FaceCoefficients& face, Index side, const FaceSlot& slot);
  [[nodiscard]] const double* add_fronts_to(const FluxSums& sums) const;

  const MomentumGrid& momentum_;
  bool is_empty_ = true;
  AlignedValues flows_;  ///< Per direction: the part of the flow that opposite flows cancel.
  // Per bin: the net and the outgoing reflected flux, and the result of add().
  AlignedValues net_, outgoing_, seen_;
};

}  // namespace nuboltz
