#pragma once

#include <nuboltz/fluid/recovery.hpp>
#include <nuboltz/spacetime/exchange.hpp>

namespace nuboltz {

/// The matter of a cell that keeps its baryons and its metric, and takes up what it is given.
class Parcel {
 public:
  /// The volume is the proper one [km^3]. Throws Error outside the EOS.
  Parcel(const Eos& eos, const EosPoint& point, const Vector3& velocity, double volume);

  /// Throws Error if the result lies outside the EOS, unless it is only too cold.
  void receive(const Eos& eos, const Exchange& gain);

  /// Like receive(), but the velocity is held. Returns the energy and momentum that the holding
  /// force adds.
  Exchange receive_held(const Eos& eos, const Exchange& gain);

  [[nodiscard]] EosPoint point() const { return cell_.point(); }
  [[nodiscard]] const Vector3& velocity() const { return velocity_; }

  /// Whether it has less energy than the EOS's coldest state, which it then shows.
  [[nodiscard]] bool is_cold() const { return cell_.thermodynamics.is_unreachable; }

  /// The energy, momentum and electrons of the state that it shows. The energy lacks the rest mass,
  /// which is one atomic mass unit per baryon.
  [[nodiscard]] Exchange content() const;

  [[nodiscard]] double inertia() const { return inertia_of(cell_, volume_); }

  /// What a restart needs beyond point(), to continue exactly.
  struct Record {
    double volume;
    double mass;
    Vector3 velocity;
    Exchange conserved;
    double energy;  ///< The specific internal energy [erg/g].
  };

  [[nodiscard]] Record record() const {
    return {volume_, mass_, velocity_, conserved_, cell_.thermodynamics.energy};
  }

  /// Continues from a record. This parcel must have been made with the state that the recorded
  /// parcel showed.
  void resume(const Record& record);

 private:
  double volume_;
  FluidCell cell_;  ///< The state, with the speed as its velocity.
  Vector3 velocity_;
  double mass_;  ///< The baryon mass, in gravity_units.
  Exchange conserved_;
};

}  // namespace nuboltz
