#pragma once

#include <nuboltz/support/lanes.hpp>
#include <nuboltz/support/vector_math.hpp>
#include <nuboltz/transport/momentum_stencils.hpp>

// A spectrum is reconstructed in its logit, log(f/(1 - f)), which is linear for Fermi-Dirac.

namespace nuboltz {

/// The spare entries at both ends of arrays in which a bin reads its neighbours in energy.
inline constexpr Index group_margin = strip_width;

// Where the logit is cut off.
inline constexpr double fewest_particles = 1e-100;
inline constexpr double fewest_holes = 1e-16;

inline double logit_of(double f) {
  return log_of_ratio(larger(f, fewest_particles), larger(1 - f, fewest_holes));
}

/// The value whose logit lies a step above that of f.
inline double after_logit_step(double f, double step) {
  constexpr double largest_step = 300;  // Beyond the range of the logit.
  const Quotient growth = exponential(larger(-largest_step, smaller(step, largest_step)));
  const double filled = larger(f, 0) * growth.numerator;
  return filled / (filled + larger(1 - f, 0) * growth.denominator);
}

/// The value with which particles enter one species' energy grid at its end bin.
inline double entering_value(const double* end, Index sense) {
  // A redshift steepens any fall, so one of the size of round-off must count as none.
  constexpr double flat = 1 - 1e-12;
  const double value = larger(0, smaller(end[0], 1));
  return sense < 0 && value < flat * end[-1] ? value * value / (flat * end[-1]) : value;
}

/// Finds the steps of the logit from the energy bins to their faces.
class EnergySlopes {
 public:
  EnergySlopes(const MomentumGrid& momentum, const Scheme& scheme)
      : groups_(momentum.groups()),
        is_parabolic_(scheme.reconstruction == Reconstruction::ppm),
        stencils_(both_energy_stencils(momentum, scheme)),
        reverse_step_(groups_ + 2 * group_margin),
        to_face_(reverse_step_) {}

  /// The stencils of one way: 0 for a rising energy, and 1 for a falling one.
  [[nodiscard]] const EnergyStencils& operator[](Index way) const { return stencils_[way]; }

  /// Sets the steps towards the faces through which particles leave that way. `logit` needs a
  /// group_margin at both ends.
  void set_steps(Index way, const double* logit, double* step);

 private:
  void make_parabolic(const EnergyStencils& stencils, const double* logit, double* step);

  Index groups_;
  bool is_parabolic_;
  std::array<EnergyStencils, 2> stencils_;
  AlignedValues reverse_step_, to_face_;
};

/// Sets the limited steps of a spectrum's logit towards the faces through which particles leave.
inline void set_linear_steps(const EnergyStencils& stencils, const double* logit, Index groups,
                             double* step) {
  for_each_strip(
      groups, [=, sense = stencils.sense, central = stencils.central.data(),
               limit_behind = stencils.limit_behind.data(),
               limit_ahead = stencils.limit_ahead.data(), end_behind = stencils.end_behind.data(),
               end_ahead = stencils.end_ahead.data()](const auto strip) {
        const auto behind = strip.of(logit) - strip.of(logit - sense);
        const auto ahead = strip.of(logit + sense) - strip.of(logit);
        strip.set(step, FaceWeights::limited(strip.of(central) * (behind + ahead),
                                             strip.of(limit_behind) * behind,
                                             strip.of(limit_ahead) * ahead) +
                            strip.of(end_behind) * behind + strip.of(end_ahead) * ahead);
      });
}

/// Turns the linear steps into PPM's, except in the end bins.
inline void EnergySlopes::make_parabolic(const EnergyStencils& stencils, const double* logit,
                                         double* step) {
  const Index groups = groups_;
  const Index sense = stencils.sense;
  double* reverse = reverse_step_.data() + group_margin;
  double* to_face = to_face_.data() + group_margin;
  set_linear_steps(stencils_[sense > 0 ? 1 : 0], logit, groups, reverse);

  const double* between = stencils.between.data();
#pragma omp simd
  for (Index group = 0; group < groups; ++group) {
    const double ahead = logit[group + sense] - logit[group];
    to_face[group] =
        parabolic_face(step[group], ahead + reverse[group + sense], between[group] * ahead);
  }

  const double* skew = stencils.limit_behind.data();
  const double* has_behind = stencils.has_behind.data();
  const double* has_ahead = stencils.has_ahead.data();
#pragma omp simd
  for (Index group = 0; group < groups; ++group) {
    const double from_opposite = logit[group] - logit[group - sense] - to_face[group - sense];
    const double parabolic = parabolic_step(to_face[group], from_opposite, skew[group]);
    step[group] = has_behind[group] * has_ahead[group] > 0 ? parabolic : step[group];
  }
}

inline void EnergySlopes::set_steps(Index way, const double* logit, double* step) {
  set_linear_steps(stencils_[way], logit, groups_, step);
  if (is_parabolic_) {
    make_parabolic(stencils_[way], logit, step);
  }
}

}  // namespace nuboltz
