#pragma once

#include <nuboltz/simulation/evolution.hpp>

namespace nuboltz {

/// The set-up's own duration, or else two light crossings of the mesh.
double default_duration(const Setup& setup, const PhaseSpace& space);

/// When a run ends, and when it writes snapshots.
class Schedule {
 public:
  /// Throws InputError for a run that could never end, or that would flood its folder.
  Schedule(const Evolution& evolution, const Setup& setup, const Settings& settings);

  /// Ends the run then, if that is sooner.
  void end_by(double time) { end_time_ = std::min(end_time_, time); }

  /// Infinite if only the number of steps ends the run.
  [[nodiscard]] double end_time() const { return end_time_; }
  [[nodiscard]] double expected_steps() const { return expected_steps_; }
  /// The duration of a run that is given no end.
  [[nodiscard]] double default_duration() const { return default_duration_; }

  [[nodiscard]] bool has_snapshots() const { return interval_.has_value(); }

  /// The first after a time; infinite if there is none.
  [[nodiscard]] double next_snapshot(double time) const;
  /// The progress, from 0 at the start to 1 when the run is over.
  [[nodiscard]] double fraction_done(const Evolution& evolution) const;

 private:
  double default_duration_;
  double end_time_;
  std::optional<Index> max_steps_;
  std::optional<double> interval_;
  double expected_steps_;
};

}  // namespace nuboltz
