#pragma once

#include <nuboltz/transport/energy_slopes.hpp>

namespace nuboltz {

/// One cell in a substep of advection in energy.
struct HeatedCell {
  const double* f;
  const double* root_opacity;  ///< The square root of the opacity, per group.
  // Per direction: the integrals of CellCoefficients over the bin.
  const double* mass;
  const double* heating;
  const double* states;  ///< See exportable().
};

/// Shear and gravity raise the energy in some directions and lower it in others. Where collisions
/// turn a particle before it has crossed a bin, the two cancel, but upwind values would spread the
/// spectrum at the speed of each. So the flows that cancel take one common value on each face in
/// energy. For the mean of f over directions,
///   f_face = f_up + s t (f_common - f_up),  t = kappa/(kappa + (eps/d_eps) sum |A|/sum M),
/// where s is the share of that way's heating A that the other way cancels, M is the mass, and
/// d_eps is the distance between the two bins. Each direction's logit on the face shifts as the
/// mean's does. Offermans et al. take f_up alone (eqs. 36 and 37).
class TrappedSpectrum {
 public:
  explicit TrappedSpectrum(const MomentumGrid& momentum);

  /// Computes shifts(). Returns false, and sets nothing, if all shifts would be 0.
  bool set_shifts(const HeatedCell& cell, EnergySlopes& slopes);

  /// Per group: what to add to the logit on the face through which particles leave that way.
  [[nodiscard]] const double* shifts(Index way) const { return steps_[way].data() + group_margin; }

 private:
  void reconstruct_mean(const HeatedCell& cell, EnergySlopes& slopes);
  void set_common_values(const HeatedCell& cell, const EnergySlopes& slopes);

  const MomentumGrid& momentum_;
  double total_mass_ = 0;

  // Per group, with margins. All describe the mean over directions.
  AlignedValues mean_, logit_, root_opacity_;
  /// Per way: the logit's steps to the upwind values, which then become the shifts.
  std::array<AlignedValues, 2> steps_;
  std::array<AlignedValues, 2> common_;  ///< Per way: the common value on that face.
};

}  // namespace nuboltz
