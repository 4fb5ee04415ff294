#pragma once

#include <nuboltz/collision/collisions.hpp>
#include <nuboltz/petsc/log.hpp>
#include <nuboltz/simulation/ledger.hpp>
#include <nuboltz/simulation/rate_cache.hpp>
#include <nuboltz/simulation/settings.hpp>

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

  /// Before each time step. The background stays, or becomes `next` by the end of the step.
  /// Collisions see only that end.
  void begin_step();
  void begin_step(Background next, double step);

  /// The explicit term.
  void streaming_rate(const Stage& stage, double* rate);

  /// The implicit term, and a backward Euler step of it; see Collisions. The time step takes
  /// `weight` times the rate, or times the change of f.
  void collision_rate(const double* f, double weight, double* rate);
  void collide(double step, double weight, const double* initial, double* f);

  void finish_step() { streaming_->finish_step(); }

  /// Per own cell: what collisions have given to the matter in the last time step.
  [[nodiscard]] const std::vector<Exchange>& exchange() const { return exchange_; }

  /// Replaces the matter that background() shows, and leaves the rates.
  void show_matter(Matter matter);

  /// After the mesh's faces have moved. Nothing is carried afterwards.
  void start_anew(Background background);

  [[nodiscard]] Ledger& ledger() { return ledger_; }
  [[nodiscard]] const PhaseSpace& space() const { return space_; }
  [[nodiscard]] const Background& background() const { return background_; }
  [[nodiscard]] const std::vector<CellRates>& rates() const { return cache_.rates(); }
  [[nodiscard]] Streaming& streaming() { return *streaming_; }
  [[nodiscard]] Collisions& collisions() { return collisions_; }
  [[nodiscard]] const RateSource& rate_source() const { return source_; }
  [[nodiscard]] double streaming_seconds() const { return streaming_event_.seconds(); }
  [[nodiscard]] double collision_seconds() const { return collision_event_.seconds(); }
  [[nodiscard]] double background_seconds() const { return background_event_.seconds(); }

 private:
  void update_rates();
  void hold_frames();
  void begin_exchange();
  void book_collisions(double weight, const double* before, const double* after);

  const PhaseSpace& space_;
  Scheme scheme_;
  bool has_eos_equilibrium_;
  RateSource source_;
  Background background_;
  RateCache cache_;
  std::optional<RespondingMatter> responding_;
  std::optional<Streaming> streaming_;  ///< Built anew, in place, for each mesh.
  Collisions collisions_;
  Ledger ledger_{space_, *streaming_};
  std::vector<HeldBin> held_;
  std::vector<Exchange> exchange_;
  petsc::LogEvent streaming_event_{"Streaming"};
  petsc::LogEvent collision_event_{"Collisions"};
  petsc::LogEvent background_event_{"Background"};
};

}  // namespace nuboltz
