#pragma once

#include <nuboltz/transport/spatial_kernel.hpp>

namespace nuboltz {

/// Sums what the faces of one cell reflect at opaque fronts; see opaque_front.hpp.
class ReflectedFlux {
 public:
  explicit ReflectedFlux(const MomentumGrid& momentum);

  /// Before a cell's first face.
  void clear() { is_empty_ = true; }

  /// Takes note of a face on this side of the cell. Returns its flux along the axis as the cell
  /// sees it, which holds until the next call.
  const double* add(const FaceCoefficients& face, Index side, const FaceSlot& slot) {
    return slot.half_jumps[momentum_.groups()] == 0 ? slot.flux : add_front(face, side, slot);
  }

  /// Adds the sums to those of the shared fluxes. Returns the net one, or null if there is none.
  [[nodiscard]] const double* add_to(const FluxSums& sums) const {
    return is_empty_ ? nullptr : add_fronts_to(sums);
  }

 private:
  const double* add_front(const FaceCoefficients& face, Index side, const FaceSlot& slot);
  [[nodiscard]] const double* add_fronts_to(const FluxSums& sums) const;

  const MomentumGrid& momentum_;
  bool is_empty_ = true;
  AlignedValues flows_;  ///< Per direction.
  // Per bin.
  AlignedValues net_, outgoing_, seen_;
};

}  // namespace nuboltz
