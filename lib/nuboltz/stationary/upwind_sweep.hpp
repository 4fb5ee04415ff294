#pragma once

#include <nuboltz/transport/streaming.hpp>

namespace nuboltz {

/// An approximate inverse of streaming and of the loss by collisions. It solves the first-order
/// upwind equations by Gauss and Seidel's method, along the flow of each direction. In each bin,
/// the change d of f solves
///   (outflow + kappa V + M/h) d - sum (inflow d_upwind) = M rate.
/// The flows are those of Streaming in space, angle and energy, M is the mass, and V is the
/// four_volume() times the bin's solid angle. h is the path of an implicit stage, or else infinite.
/// So the left side is a first-order form of the fluxes in Offermans et al., eq. 64; the paper
/// itself has no stationary solver. All ranks must call solve().
class UpwindSweep {
 public:
  /// Keeps references to all arguments but the scheme. The opacity is per length, as
  /// [local cell][group]. `fixed` has the positions in f that never change, in rising order.
  /// `mixing` is empty, or has ContinuousMixing::rates(), which then couple the flavours.
  UpwindSweep(const PhaseSpace& space, const Scheme& scheme, const Streaming& streaming,
              const std::vector<Frame>& frames, std::span<const double> opacity,
              std::span<const Index> fixed, std::span<const double> mixing);

  void set_scheme(const Scheme& scheme) { energy_ = both_energy_stencils(space_.momentum, scheme); }

  /// Sets the change of f that would cancel this df/d(c t), if nothing scattered back. The rate is
  /// that of a stage.
  void solve(const Stage& stage, double per_path, const double* rate, double* change);

 private:
  /// A cell's coefficients, integrated over each direction bin.
  struct CellFlows {
    AlignedValues mass;
    std::array<std::array<AlignedValues, 2>, 3> faces;  ///< Flows along the axis, as [axis][side].
    std::array<AlignedValues, 2> turning;               ///< Flows through each angle's upper edge.
    AlignedValues heating;
  };

  /// Sweeps the directions that go down the axes whose bits are set, and up the others.
  void pass(unsigned descending, const double* rate, double* change);
  void relax_cell(Index cell, unsigned descending, const double* rate, double* change);
  void expand_flows(const CellCoefficients& cell);
  std::array<double, 2> add_inflows(Index cell, Index direction, const double* change);
  void solve_in_energy(Index cell, Index direction, const std::array<double, 2>& outflows,
                       double* change);
  /// Ends the same where flavours mix. `tie` is the rate times the mass.
  void solve_flavours(const EnergyStencils& stencils, double speed, double tie, double* change);

  const PhaseSpace& space_;
  const Streaming& streaming_;
  const std::vector<Frame>& frames_;
  std::span<const double> opacity_;
  std::span<const Index> fixed_;
  std::span<const double> mixing_;
  Halo halo_;
  std::array<AngleStencils, 2> angles_;
  std::array<EnergyStencils, 2> energy_;  ///< For a rising and for a falling energy.
  Index rounds_;
  Stage stage_{};
  double per_path_ = 0;  ///< 1/h
  CellFlows flows_;
  double volume_ = 0;       ///< The four_volume() of their cell.
  AlignedValues source_;    ///< Per group: M rate plus what flows in.
  AlignedValues coupling_;  ///< Per group: the factor on the change of the upwind energy bin.
  AlignedValues ratios_;    ///< Those of set_face_ratios(), with a spare entry at both ends.
};

/// The integral of sqrt(-g) over a cell, by which its collision term is multiplied.
inline double four_volume(const Streaming& streaming, Index cell, const Frame& frame) {
  return streaming.final_mass(cell)[0] * frame.lapse *
         std::sqrt(1 - dot(frame.velocity, frame.velocity));
}

/// Sets, per group, an estimate of the f on the face through which particles leave, over that of
/// the bin. In a steep tail it is far from 1.
void set_face_ratios(const EnergyStencils& stencils, Index bins, const double* f, double largest,
                     double* ratios);

/// What enters a bin at an end of the energy grid, per unit of heating and of its own f; see
/// entering_value(). `f` is the spectrum, and `ratio` the bin's face ratio.
inline double entering_share(const EnergyStencils& stencils, Index group, const double* f,
                             double ratio) {
  if (stencils.has_behind[group] > 0) {
    return 0;
  }
  const bool is_top = stencils.sense < 0 && stencils.has_ahead[group] > 0;
  return stencils.entering[group] *
         std::min(is_top ? (f[group] + 1e-100) / (f[group - 1] + 1e-100) : ratio, 1.0);
}

/// Calls add(group, other group, value) for each derivative of what one way of the flow in energy
/// takes from a group. `f` is the spectrum.
template <class Add>
void for_each_energy_tie(const EnergyStencils& stencils, Index bins, const double* f, double speed,
                         const Add& add) {
  constexpr double largest_ratio = 30;
  std::vector<double> ratios(stencils.leaving.size());
  set_face_ratios(stencils, bins, f, largest_ratio, ratios.data());
  for (Index group = 0; group < std::ssize(ratios); ++group) {
    const double entering = entering_share(stencils, group, f, ratios[group]);
    add(group, group, speed * (stencils.leaving[group] * ratios[group] - entering));
    if (const Index behind = group - stencils.sense; stencils.has_behind[group] > 0) {
      add(group, behind, -speed * stencils.entering[group] * ratios[behind]);
    }
  }
}

}  // namespace nuboltz
