#pragma once

#include <nuboltz/transport/export_limits.hpp>
#include <nuboltz/transport/trapped_spectrum.hpp>

namespace nuboltz {

/// The term A (eps_+^3 f_+ - eps_-^3 f_-)/w of MomentumKernel.
///
/// Face values are upwind, but for those of a TrappedSpectrum. Where the ends of the energy grid
/// extrapolate, particles enter with the lowest bin's f at the bottom, and with a falling
/// spectrum's continuation at the top.
class HeatingKernel {
 public:
  HeatingKernel(const MomentumGrid& momentum, const Scheme& scheme);

  /// Takes CellCoefficients::heating, and sets the largest flow that leaves a bin of each
  /// direction.
  void set_flows(const std::array<double, quadratic_terms>& heating, double* outflow);

  struct Substep {
    const double* f;
    const double* root_opacity;  ///< The square root of the opacity, per group.
    const double* mass;          ///< Per direction.
    const ExportLimits& limits;
    double share;  ///< Of the whole step.
  };

  /// loss = base + the term. It adds the substep's share to end_values().
  void add_loss(const Substep& substep, const double* base, double* loss);

  /// outgoing = base + what left the bins in the last add_loss(). Where a bin's flow is less than
  /// the outflow of set_flows(), the rest counts with the bin's own f.
  void add_outgoing(const double* f, const double* outflow, const double* base,
                    double* outgoing) const;

  void clear_end_values();

  /// Adds those of a cell without heating, which are the f of its end bins.
  void add_still_end_values(const double* f);

  /// The f on the two ends of the energy grid, as [side][species][direction]. It is 0 where the
  /// boundary lets nothing pass.
  [[nodiscard]] const std::vector<double>& end_values() const { return end_values_; }

 private:
  /// 0 if a direction's particles gain energy, else 1.
  [[nodiscard]] Index way_of(Index direction) const { return flows_[direction] >= 0 ? 0 : 1; }

  void set_steps(bool is_trapped);
  void add_inner_fluxes(const double* base, double* loss) const;
  void add_end_fluxes(const double* f, const double* values, double share, double* loss);
  void add_grey_loss(const Substep& substep, const double* base, double* loss);

  const MomentumGrid& momentum_;
  EnergySlopes slopes_;
  TrappedSpectrum trapped_;
  AlignedValues flows_;  ///< A, per direction.
  AlignedValues odds_;   ///< f/(1 - f), per bin.
  /// Per bin, with a group_margin at both ends: log2 of the odds, and first its step to the face
  /// through which particles leave, then the f there.
  AlignedValues logit_, face_;
  std::vector<double> end_values_;
};

}  // namespace nuboltz
