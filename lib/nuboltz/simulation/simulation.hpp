#pragma once

#include <functional>
#include <nuboltz/boltzmann/luminosity.hpp>
#include <nuboltz/stepping/stepper.hpp>

namespace nuboltz {

/// One step of a run.
struct TimeStep {
  double duration;
  double end;  ///< The time after it.
};

/// Radiation on a set-up's background, with its clock. It writes no files. Times are in the run's
/// unit. All calls are collective.
class Simulation {
 public:
  /// Throws InputError for bad settings or set-up. `before_allocating` is called once every option
  /// has been read, and before anything of the size of f exists.
  Simulation(MPI_Comm comm, const Setup& setup, const Settings& settings,
             const std::function<void(const Simulation&)>& before_allocating = {});

  /// The step that -cfl or -ts_dt asks for.
  [[nodiscard]] double preferred_step() const { return preferred_step_; }

  /// Takes one step towards a later time, and lands on it exactly when it is near. Throws Error,
  /// naming time and cell, if a solve fails.
  void step_towards(double time) { step(plan_step(time)); }
  void advance_to(double time);

  /// That step, but no longer than a host's own longest one.
  [[nodiscard]] TimeStep plan_step(double time, double longest = Range::unbounded) const;

  /// The background stays, or becomes `next` by the end of the step; see Equation.
  void step(const TimeStep& step);
  void step(const TimeStep& step, Background next);

  /// Per own cell: what the matter has gained in the last step, and what the radiation holds.
  [[nodiscard]] const std::vector<Exchange>& exchange() const { return equation_.exchange(); }
  [[nodiscard]] std::vector<Exchange> radiation();

  /// The own cells of frozen matter that lie beyond the EOS, and take its nearest state.
  [[nodiscard]] Index cells_beyond_eos() const {
    return equation_.rate_source().cells_beyond_eos();
  }

  /// Writes a state file, from which -initial_file can start.
  void write(const std::string& path) { write_state(path, snapshot()); }

  /// Of an own cell [cm^3].
  [[nodiscard]] double proper_volume(Index cell) const;

  void show_matter(Matter matter) { equation_.show_matter(std::move(matter)); }

  /// Moves a spherically symmetric run to other radial faces, as many as it has, with this
  /// background on them. It keeps particles, energy and the bounds of f; see remap_radiation().
  void regrid(const Faces& faces, Background background);

  /// "at t = 3 ms, after step 12"
  [[nodiscard]] std::string time_text() const;
  [[nodiscard]] const Background& background() const { return equation_.background(); }

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] Index steps() const { return steps_; }
  [[nodiscard]] const PhaseSpace& space() const { return space_; }
  [[nodiscard]] Equation& equation() { return equation_; }
  [[nodiscard]] const Stepper& stepper() const { return stepper_; }
  [[nodiscard]] Vec f() const { return f_; }

  /// Per species; see boundary_outflow().
  [[nodiscard]] std::vector<Outflow> outflow();
  [[nodiscard]] std::vector<Posting> balance() {
    return equation_.ledger().balance(petsc::ReadEntries(f_).data());
  }
  /// It refers to this simulation, and holds until the next step.
  [[nodiscard]] Snapshot snapshot();

  /// Stores or restores all that a snapshot lacks to go on exactly; see RestartSetup.
  void archive(RunArchive& archive);

  /// Per own cell: the seconds that its steps have taken since the last call.
  [[nodiscard]] std::vector<double> take_cell_seconds();

  /// Throws Error, naming the first cell whose f is not finite, and widens f_range() and
  /// top_bin_shares().
  void inspect_f();

  /// The least and the largest f that have been inspected.
  [[nodiscard]] const std::array<double, 2>& f_range() const { return f_range_; }

  /// The largest that have been inspected; see Ledger.
  [[nodiscard]] const PerSpecies& top_bin_shares() const { return top_bin_shares_; }
  void forget_top_bin_shares() { top_bin_shares_ = {}; }

 private:
  Simulation(MPI_Comm comm, const Setup& setup, const Settings& settings,
             const std::function<void(const Simulation&)>& before_allocating, RateSource source);
  void choose_step(double longest);
  void choose_step() {
    choose_step(equation_.streaming().longest_step() / space_.units.light_speed);
  }
  void take_step(const TimeStep& step);
  void require_conservative_tableau(const MatterSettings& matter) const;

  /// Per own cell and species: the energy at infinity, with what is carried.
  std::vector<PerSpecies> cell_energies();
  void set_initial_f(const Setup& setup);

  PhaseSpace space_;
  Equation equation_;
  Stepper stepper_;
  petsc::Vector f_;
  double longest_step_ = 0;
  double preferred_step_ = 0;
  TimeSettings time_settings_;
  double shared_seconds_ = 0;  ///< Of the integrator's own work, since take_cell_seconds().
  bool has_stepped_ = false;   ///< The first step allocates.
  double last_duration_ = 0;
  double time_ = 0;
  Index steps_ = 0;
  std::array<double, 2> f_range_{Range::unbounded, -Range::unbounded};
  PerSpecies top_bin_shares_{};
};

}  // namespace nuboltz
