#pragma once

#include <nuboltz/collision/collisions.hpp>
#include <nuboltz/io/background.hpp>
#include <nuboltz/petsc/log.hpp>
#include <nuboltz/simulation/ledger.hpp>
#include <nuboltz/simulation/rate_source.hpp>
#include <nuboltz/simulation/settings.hpp>
#include <nuboltz/simulation/setup.hpp>
#include <nuboltz/transport/streaming.hpp>

namespace nuboltz {

/// The Boltzmann equation on a background, as the two terms that an IMEX integrator asks for.
/// Steps are light paths, c dt, and rates are per light path. All calls are collective.
class Equation {
 public:
  /// Throws InputError if the background does not suit the grid or the settings.
  Equation(const PhaseSpace& space, Background background, RateSource source,
           const Settings& settings);

  void hold(std::vector<HeldBin> bins) { held_ = std::move(bins); }
  void restore_held(double* f) const;

  /// The explicit term.
  void streaming_rate(const Stage& stage, double* rate);

  /// The implicit term, and a backward Euler step of it; see Collisions. The time step takes
  /// `weight` times the rate, or times the change of f.
  void collision_rate(const double* f, double weight, double* rate);
  void collide(double step, double weight, const double* initial, double* f);

  void finish_step() { streaming_.finish_step(); }

  [[nodiscard]] Ledger& ledger() { return ledger_; }
  [[nodiscard]] const PhaseSpace& space() const { return space_; }
  [[nodiscard]] const Background& background() const { return background_; }
  [[nodiscard]] const std::vector<CellRates>& rates() const { return rates_; }
  [[nodiscard]] Streaming& streaming() { return streaming_; }
  [[nodiscard]] Collisions& collisions() { return collisions_; }
  [[nodiscard]] const RateSource& rate_source() const { return source_; }
  [[nodiscard]] double streaming_seconds() const { return streaming_event_.seconds(); }
  [[nodiscard]] double collision_seconds() const { return collision_event_.seconds(); }

 private:
  void book_collisions(double weight, const double* before, const double* after);

  const PhaseSpace& space_;
  RateSource source_;
  Background background_;
  std::vector<CellRates> rates_;
  Streaming streaming_;
  Collisions collisions_;
  Ledger ledger_{space_, streaming_};
  std::vector<HeldBin> held_;
  petsc::LogEvent streaming_event_{"Streaming"};
  petsc::LogEvent collision_event_{"Collisions"};
};

}  // namespace nuboltz
