#pragma once

#include <nuboltz/fluid/hydrodynamics.hpp>

namespace nuboltz {

/// What acts on each cell from outside during a step, per unit of its mass and of c t, in
/// gravity_units; its own mass is 0. Empty means nothing.
using FluidSupply = std::vector<Conserved>;

/// What steps of the fluid have summed over their stages, per cell.
struct FluidMotion {
  explicit FluidMotion(Index cells) : exposures(cells), distances(cells) {}

  std::vector<double>
      exposures;  ///< The integral of the mass over c t, which a FluidSupply multiplies.
  std::vector<double> distances;   ///< The integral of FluidRates::velocities over c t [km].
  std::vector<double> velocities;  ///< Those at the end.
};

/// The discrete equations of a fluid and its metric on one row of shells, for any integrator.
class FluidScheme {
 public:
  /// The EOS must outlive it.
  FluidScheme(const Eos& eos, Shells shells);

  [[nodiscard]] const Eos& eos() const { return *eos_; }
  [[nodiscard]] const Shells& shells() const { return shells_; }
  [[nodiscard]] const Hydrodynamics& hydrodynamics() const { return hydrodynamics_; }
  [[nodiscard]] Gravity& gravity() const { return *gravity_; }

  /// Those of a settled state, with the supply.
  [[nodiscard]] FluidRates rates(const FluidState& state, const FluidSupply& supply) const;

  /// Enters what the rates of the state `at` move in this c dt, but for the conserved variables.
  static void book(double length, const FluidState& at, const FluidRates& rates, FluidBooks& books,
                   FluidMotion& motion);

  /// What each cell's energy changes by with the logarithm of the conformal factor.
  [[nodiscard]] std::vector<double> work_slopes(const FluidState& state) const;

  /// These sources of gravity, plus those of the state's matter.
  [[nodiscard]] std::vector<GravitySource> with_matter(std::vector<GravitySource> sources,
                                                       const FluidState& state) const;

  /// The ADM mass [km] of a state with these sources of radiation. The metric need not have
  /// followed the last deposit.
  [[nodiscard]] double adm_mass(const FluidState& state,
                                std::vector<GravitySource> radiation) const;

  /// Makes the cells agree with the conserved variables. The cells' old values are the guesses.
  /// Throws Error, naming the cell.
  void recover(FluidState& state) const;

  /// Makes the metric and the cells agree with the conserved variables. As the conformal factor
  /// changes, each cell's energy changes by its slope times the change of the logarithm.
  void settle(FluidState& state, std::span<const double> energy_slopes) const;

 private:
  [[nodiscard]] double stress_in(const FluidState& state, Index cell) const;

  const Eos* eos_;
  Shells shells_;
  Hydrodynamics hydrodynamics_;
  std::unique_ptr<Gravity> gravity_;
};

}  // namespace nuboltz
