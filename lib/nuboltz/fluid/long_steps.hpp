#pragma once

#include <nuboltz/fluid/fluid.hpp>
#include <nuboltz/fluid/implicit_fluid.hpp>
#include <nuboltz/support/named_numbers.hpp>

namespace nuboltz {

/// Takes a fluid through the long steps of implicit transport, in steps of its own: implicit ones
/// where their error allows, and else explicit ones. Lengths are c dt [km].
///
/// A deposit of a whole step would be a kick. So the fluid is supplied all along at the rates of
/// the last step, and afterwards gets only the difference, which follows the matter that has passed
/// each cell. The difference in momentum is owed, and joins the next step's supply. The radiation
/// gravitates as those rates predict it for the middle of the step.
class LongSteps {
 public:
  /// The tolerance is that of -ts_rtol.
  LongSteps(Index cells, double tolerance);

  /// What the fluid has done in one step of the transport. Lists are per cell.
  struct Course {
    double length;
    std::vector<FluidDeposit> supplied;
    std::vector<double> mean_velocities;
    std::vector<double> exposures;         ///< See FluidMotion.
    std::vector<double> flows;             ///< Per face: the mass that has passed it outwards.
    std::vector<Conserved> mixed;          ///< What it was supplied in place of turbulent mixing.
    std::vector<GravitySource> radiation;  ///< At its start.
  };

  /// Advances by this length. With `may_stop`, it ends once the densities have changed too much
  /// for one step of the transport, or the core has bounced. It always ends at a black hole. Throws
  /// as Fluid::step() does.
  Course advance(Fluid& fluid, double length, bool may_stop,
                 std::span<const StressEnergy> radiation);

  /// Gives the fluid what the exchange of that step has beyond the supply. The radiation is that of
  /// the step's end.
  void deposit(Fluid& fluid, const Course& course, std::span<const FluidDeposit> exchange,
               std::span<const StressEnergy> radiation = {});

  /// Takes note of what stir() has changed in a step of this length. Later steps supply that too.
  void follow_mixing(double length, std::span<const Conserved> changes);

  /// Fluid::regrid(), with the supply.
  void regrid(Fluid& fluid, const Faces& faces);

  /// The length after which the densities would have changed too much, at their last rate.
  [[nodiscard]] double longest_length() const { return 1 / change_rate_; }

  // What it remembers between steps; the lists are per cell, in gravity_units.
  [[nodiscard]] NamedNumbers numbers();
  [[nodiscard]] NamedNumbers counts();
  [[nodiscard]] std::vector<std::pair<std::string, std::vector<double>*>> lists();

 private:
  [[nodiscard]] FluidSupply exchange_supply(const Fluid& fluid, double length) const;
  [[nodiscard]] FluidSupply mixing_supply(const Fluid& fluid) const;

  /// Takes an implicit step unless it fails or its error is too large, and proposes the next.
  bool try_implicit(Fluid& fluid, const FluidState& start, double length, const FluidSupply& supply,
                    FluidMotion& motion);

  /// Takes one step of at most this length, and returns its length.
  double take_step(Fluid& fluid, const FluidState& start, double longest, const FluidSupply& supply,
                   FluidMotion& motion);

  /// The change of the densities and Ye, over that which one step of the transport may have.
  [[nodiscard]] double change_between(const std::vector<FluidCell>& from,
                                      const std::vector<FluidCell>& to) const;

  /// Where amounts that the cells were given during a step have flowed by its end.
  static std::vector<double> swept(const Fluid& fluid, const Course& course,
                                   std::vector<double> amounts);

  double tolerance_;
  ImplicitFluid implicit_;

  // The last step's exchange per c t, and the momentum that the supply has lacked.
  std::vector<double> electron_rates_, momentum_rates_, energy_rates_, owed_momenta_;
  std::vector<double> radiation_rates_;  ///< The last step's change of the radiation's energy.
  std::vector<double> mixing_electron_rates_, mixing_energy_rates_;  ///< Means over recent steps.
  double last_length_ = 0;
  double proposed_length_ = 0;  ///< Of its own next step.
  /// In an advance(), steps up to this long may have ten times the usual error. Shorter ones would
  /// follow the star's ringing, which the transport cannot, and its late exchange would then drive
  /// it.
  double least_length_ = 0;
  double change_rate_ = 0;  ///< change_between() per c t.

  double explicit_steps_ = 0;
  double implicit_steps_ = 0;
  double rejected_steps_ = 0;
};

}  // namespace nuboltz
