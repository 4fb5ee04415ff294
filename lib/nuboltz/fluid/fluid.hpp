#pragma once

#include <nuboltz/fluid/fluid_scheme.hpp>

namespace nuboltz {

/// What collisions give to a whole cell, as the Eulerian observer sees it.
struct FluidDeposit {
  double energy = 0;    ///< [erg]
  double momentum = 0;  ///< Radial and orthonormal, times c [erg].
  double electrons = 0;
};

/// Matter in spherical symmetry together with its metric, or in slabs without gravity. Lengths and
/// c t are in km. It is serial, and gives the same result on every rank.
///
/// A call that would take a cell outside the EOS throws an Error that names the cell, and changes
/// nothing. Radiation is given as Eulerian densities per cell in the present metric, or not at all.
class Fluid {
 public:
  /// The EOS must outlive the fluid. The metric is that of Gravity::metric_of(), unless the cells
  /// come with the conformal factor of a strong field. They then keep the mass that they have in
  /// it.
  Fluid(const Eos& eos, Shells shells, std::vector<FluidCell> cells,
        const std::vector<double>& conformal_factor = {});

  /// Continues from a saved state, bit for bit.
  Fluid(const Eos& eos, Shells shells, FluidState state);

  /// The longest stable step, c dt [km].
  [[nodiscard]] double longest_step() const;

  /// Advances matter and metric by Heun's method. The radiation only gravitates.
  void step(double length, std::span<const StressEnergy> radiation = {});

  /// The present state, with this radiation as a source of gravity from the next solve on.
  [[nodiscard]] FluidState lit_by(std::span<const StressEnergy> radiation) const;

  /// Takes that step from state() or lit_by(), with a supply, and adds to the motion.
  void step_from(FluidState next, double length, const FluidSupply& supply, FluidMotion& motion);

  /// Takes the result of another integrator's step, and the velocities that frames() is to give.
  void move_to(FluidState next, std::vector<double> flow_velocities);

  /// A deposit as the change of a cell's conserved variables.
  [[nodiscard]] Conserved conserved_in(Index cell, const FluidDeposit& gain) const;

  /// Adds what collisions give to each cell. The metric stays as it is until the next step.
  void deposit(std::span<const FluidDeposit> deposits);

  /// Takes a state whose conserved variables have been changed in place, likewise.
  void mix_to(FluidState next);

  /// Moves the fluid to new faces. It keeps the baryons, the electrons, the sum of the momenta and
  /// the ADM mass, and solves for the metric anew.
  void regrid(Faces faces);

  [[nodiscard]] const Shells& shells() const { return scheme_.shells(); }
  [[nodiscard]] const FluidScheme& scheme() const { return scheme_; }
  [[nodiscard]] const FluidState& state() const { return state_; }
  [[nodiscard]] FluidBooks& books() { return state_.books; }
  [[nodiscard]] const std::vector<FluidCell>& cells() const { return state_.cells; }

  /// The metric and velocity at the middle of each cell. After a step, the velocity is that with
  /// which matter has passed the faces. A cell's own can stay at 1e-4 c in a star at rest, which
  /// would carry trapped radiation through the matter.
  [[nodiscard]] std::vector<Frame> frames() const;

  [[nodiscard]] RadialMetric face_metric() const {
    return scheme_.gravity().at_faces(state_.metric);
  }

  /// The baryons, electrons and energy on the mesh. The energy is that of the matter and the given
  /// radiation together.
  [[nodiscard]] FluidTotals totals(std::span<const StressEnergy> radiation = {}) const;

 private:
  [[nodiscard]] std::vector<GravitySource> radiation_sources(
      std::span<const StressEnergy> radiation) const;

  FluidScheme scheme_;
  FluidState state_;
  std::vector<double> flow_velocities_;  ///< FluidRates::velocities in the last step on this mesh.
};

}  // namespace nuboltz
