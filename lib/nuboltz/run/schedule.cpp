#include <nuboltz/run/schedule.hpp>

namespace nuboltz {
namespace {

constexpr double no_limit = Range::unbounded;

double step_limit(const std::optional<Index>& max_steps) {
  if (max_steps) {
    return static_cast<double>(*max_steps);
  }
  return no_limit;
}

double two_crossings(const PhaseSpace& space) {
  const Geometry& geometry = space.mesh.geometry();
  double extent = 0;
  for (Index axis = 0; axis < geometry.dimension(); ++axis) {
    if (!is_angle(geometry.coordinates(), axis)) {
      extent = std::max(extent, geometry.faces(axis).back() - geometry.faces(axis).front());
    }
  }
  return 2 * extent / space.units.light_speed;
}

}  // namespace

double default_duration(const Setup& setup, const PhaseSpace& space) {
  return setup.duration().value_or(two_crossings(space));
}

Schedule::Schedule(const Evolution& evolution, const Setup& setup, const Settings& settings)
    : default_duration_(nuboltz::default_duration(setup, evolution.space())),
      end_time_(
          settings.time.max_time.value_or(settings.time.max_steps ? no_limit : default_duration_)),
      max_steps_(settings.time.max_steps),
      interval_(settings.output.interval),
      expected_steps_(
          std::min(std::ceil(end_time_ / evolution.next_step() - 1e-7), step_limit(max_steps_))) {
  constexpr double most_steps = 2e9;
  constexpr double most_snapshots = 1e5;
  if (!evolution.chooses_steps() && !(expected_steps_ <= most_steps)) {
    throw InputError("-ts_max_time: ", end_time_, " takes ", expected_steps_, " steps of ",
                     evolution.next_step(), ", expected at most ", most_steps,
                     "; the narrowest cell, -cfl or -ts_dt sets the step");
  }
  const double snapshots =
      std::min(expected_steps_ * evolution.next_step() / interval_.value_or(no_limit),
               step_limit(max_steps_));
  if (snapshots > most_snapshots) {
    throw InputError("-output_every: would write ", std::ceil(snapshots),
                     " snapshots, expected at most ", most_snapshots);
  }
}

double Schedule::next_snapshot(double time) const {
  constexpr double round_off = 1e-9;
  if (!interval_) {
    return no_limit;
  }
  const double next = (std::floor(time / *interval_ + round_off) + 1) * *interval_;
  return std::abs(next - end_time_) < round_off * *interval_ ? end_time_ : next;
}

double Schedule::fraction_done(const Evolution& evolution) const {
  if (evolution.time() >= end_time_ ||
      static_cast<double>(evolution.steps()) >= step_limit(max_steps_)) {
    return 1;
  }
  const double by_steps =
      max_steps_ ? static_cast<double>(evolution.steps()) / static_cast<double>(*max_steps_) : 0;
  return std::max(evolution.time() / end_time_, by_steps);
}

}  // namespace nuboltz
