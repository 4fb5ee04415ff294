#pragma once

#include <nuboltz/transport/streaming.hpp>

namespace nuboltz {

/// An approximate inverse of streaming and of the loss by collisions. It solves the first-order
/// upwind equations by Gauss and Seidel's method, along the flow of each direction. Collective.
class UpwindSweep {
 public:
  /// Keeps the references. The opacity is per length, as [own cell][group]. `fixed` has the
  /// positions in f that never change, in rising order.
  UpwindSweep(const PhaseSpace& space, const Scheme& scheme, const Streaming& streaming,
              std::span<const Frame> frames, std::span<const double> opacity,
              std::span<const Index> fixed);

  /// Makes the sweep a step in pseudo-time, of a cell's crossing time over this number. 0 by
  /// default.
  void set_inertia(double inertia) { inertia_ = inertia; }

  /// Sets the change of f that would cancel this df/d(c t), if nothing scattered back. The rate is
  /// that of a stage.
  void solve(const Stage& stage, const double* rate, double* change);

 private:
  /// Per direction.
  struct CellFlows {
    AlignedValues mass;
    std::array<std::array<AlignedValues, 2>, 3> faces;  ///< Along the axis, as [axis][side].
    std::array<AlignedValues, 2> turning;               ///< Through the upper edge in each angle.
    AlignedValues heating;
  };

  /// Takes the directions that go down the axes whose bits are set, and up the others.
  void pass(unsigned descending, const double* rate, double* change);
  void relax_cell(Index cell, unsigned descending, const double* rate, double* change);
  void expand_flows(const CellCoefficients& cell);
  std::array<double, 2> add_inflows(Index cell, Index direction, const double* change);
  void solve_in_energy(Index cell, Index direction, const std::array<double, 2>& outflows,
                       double* change);

  const PhaseSpace& space_;
  const Streaming& streaming_;
  std::span<const Frame> frames_;
  std::span<const double> opacity_;
  std::span<const Index> fixed_;
  Halo halo_;
  std::array<AngleStencils, 2> angles_;
  std::array<EnergyStencils, 2> energy_;  ///< For a rising and for a falling energy.
  Index rounds_;
  double inertia_ = 0;
  Stage stage_{};
  CellFlows flows_;
  AlignedValues source_;    ///< Per group.
  AlignedValues coupling_;  ///< Per group.
  AlignedValues ratios_;    ///< Per group, with a margin of one on either side.
};

/// The integral of sqrt(-g) over a cell, by which its collision term is multiplied.
inline double four_volume(const CellCoefficients& cell, const Frame& frame) {
  return cell.mass[0] * frame.lapse * std::sqrt(1 - dot(frame.velocity, frame.velocity));
}

/// Per group: about the f on the face through which particles leave, over that of the bin. In a
/// steep tail it is far from 1.
void set_face_ratios(const EnergyStencils& stencils, const double* f, double largest,
                     double* ratios);

/// eps^3 over the weight with which a bin loses particles, less what enters with its own f at an
/// end of the grid.
inline double net_leaving(const EnergyStencils& stencils, Index group, double ratio) {
  const bool enters_itself =
      stencils.has_behind[group] == 0 && (stencils.sense > 0 || stencils.has_ahead[group] == 0);
  return stencils.leaving[group] * ratio -
         (enters_itself ? stencils.entering[group] * std::min(ratio, 1.0) : 0);
}

}  // namespace nuboltz
