#pragma once

#include <nuboltz/interactions/environment.hpp>
#include <nuboltz/petsc/log.hpp>
#include <nuboltz/radiation/radiation_solver.hpp>
#include <nuboltz/simulation/simulation.hpp>

namespace nuboltz {

/// What lies behind a Simulation: the grid, the environment, the clock, and a RadiationSolver that
/// it steps through them. It writes no files. Times are in the run's unit. All calls are
/// collective.
class Evolution {
 public:
  /// Throws InputError for bad settings or set-up. `before_allocating` is called once every option
  /// has been read, and before anything of the size of f exists.
  Evolution(MPI_Comm comm, const Setup& setup, const Settings& settings,
            const std::function<void(const Evolution&)>& before_allocating = {});

  /// The same on the settings' forest, or else on its level 0, without asking the criteria.
  struct OnGivenForest {
    explicit OnGivenForest() = default;
  };
  Evolution(MPI_Comm comm, const Setup& setup, const Settings& settings, OnGivenForest /*tag*/,
            const std::function<void(const Evolution&)>& before_allocating = {});

  /// The explicit step that -cfl or -ts_dt asks for, and its light path c dt.
  [[nodiscard]] double preferred_step() const { return preferred_step_; }
  [[nodiscard]] double preferred_path() const { return preferred_step_ * space_.units.light_speed; }

  /// The step beyond which streaming is unstable.
  [[nodiscard]] double longest_step() const {
    if (is_implicit()) {
      return Range::unbounded;
    }
    return longest_step_;
  }

  /// The step that it would take next, which differs from the above if it is implicit.
  [[nodiscard]] double next_step() const;
  [[nodiscard]] bool is_implicit() const { return settings_.time.is_implicit; }
  [[nodiscard]] double step_tolerance() const { return settings_.time.tolerance; }
  [[nodiscard]] bool chooses_steps() const { return is_implicit() && !settings_.time.step; }

  /// Reads the options of the stationary solver. Throws InputError.
  void prepare_stationary(std::optional<double> tolerance = std::nullopt);
  SteadyReport solve_stationary(const SteadyProgress& progress);

  /// Whether there is no radiation, and nothing that could make any.
  [[nodiscard]] bool is_dark();

  /// Then light does not limit the step, unless -cfl or -ts_dt asks so, and only the clock moves.
  [[nodiscard]] TimeStep plan_dark_step(double time, double longest) const;
  void pass(const TimeStep& step);

  // These are Simulation's.
  [[nodiscard]] TimeStep plan_step(double time, double longest = Range::unbounded) const;
  void step(const TimeStep& step);
  void step(const TimeStep& step, Background next, std::optional<Passage> passage = {});
  void set_background(Background next);
  [[nodiscard]] std::vector<Exchange> gains() const;
  [[nodiscard]] double proper_volume(Index cell) const;
  [[nodiscard]] std::vector<Exchange> radiation() { return solver_->stress_energy({}); }
  [[nodiscard]] const std::vector<Exchange>& exchange() const { return solver_->exchange(); }
  [[nodiscard]] const Background& background() const { return environment_.background(); }
  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] Index steps() const { return steps_; }
  [[nodiscard]] const PhaseSpace& space() const { return space_; }

  /// Turns what a cell has gained in the last step into a rate [1/(cm^3 s)]; 0 before any step.
  [[nodiscard]] double per_volume_and_time(Index cell) const;

  /// With the set-up's atmosphere, unless the options have one.
  [[nodiscard]] const Settings& settings() const { return settings_; }
  [[nodiscard]] Environment& environment() { return environment_; }
  [[nodiscard]] RadiationSolver& solver() const { return *solver_; }
  [[nodiscard]] double background_seconds() const { return background_event_.seconds(); }

  /// Moves a spherically symmetric run to other radial faces, as many as it has, with this
  /// background on them; see RadiationSolver::regrid().
  void regrid(const Faces& faces, Background background);

  /// "at t = 3 ms, after step 12"
  [[nodiscard]] std::string time_text() const;

  /// The present state. It refers to this evolution, and holds until the next step.
  [[nodiscard]] Snapshot snapshot();

  /// Stores or restores all that a snapshot lacks to go on exactly; see RestartSetup.
  void archive(RunArchive& archive);

  /// RadiationSolver::inspect(), with the time in its Error.
  void inspect();

 private:
  Evolution(MPI_Comm comm, const Setup& setup, const Settings& settings,
            const std::function<void(const Evolution&)>& before_allocating, RateSource source);
  void choose_step(double longest);
  void choose_step() { choose_step(solver_->longest_step() / space_.units.light_speed); }
  /// Hands a background to the environment, and the frames that it had to `use`.
  void change_background(Background next, std::optional<Passage> passage,
                         const std::function<void(const std::vector<Frame>&)>& use);
  void take_step(const TimeStep& step);
  [[nodiscard]] TimeStep step_of_about(double wanted, double time) const;

  PhaseSpace space_;
  Environment environment_;
  Settings settings_;
  std::unique_ptr<RadiationSolver> solver_;
  double longest_step_ = 0;
  double preferred_step_ = 0;
  double last_duration_ = 0;
  double time_ = 0;
  Index steps_ = 0;
  petsc::LogEvent background_event_{"Background"};
};

/// Throws Error unless a stationary solve has converged.
void require_converged(const SteadyReport& report);

/// Empty unless frozen slopes leave the results uncertain by 0.1% or more.
std::string frozen_slopes_warning(const SteadyReport& report, bool mixes_flavours);

Simulation simulation_of(std::unique_ptr<Evolution> evolution);
Evolution& evolution_of(const Simulation& simulation);

}  // namespace nuboltz
