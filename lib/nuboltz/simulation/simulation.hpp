#pragma once

#include <memory>
#include <nuboltz/momentum/moments.hpp>
#include <nuboltz/radiation/outflow.hpp>
#include <nuboltz/setup/settings.hpp>
#include <nuboltz/setup/setup.hpp>
#include <nuboltz/simulation/radiation_stress.hpp>
#include <nuboltz/spacetime/exchange.hpp>

namespace nuboltz {

class Evolution;

/// One step of a run.
struct TimeStep {
  double duration;
  double end;  ///< The time after it.
};

/// How a search for the stationary field has ended.
struct StationaryReport {
  Index iterations;
  double error;  ///< The estimated relative error of luminosities and heating.

  /// If the limited slopes had to be frozen: after which iteration, and the error then; else 0.
  Index frozen_after;
  double frozen_error;
};

/// Radiation on a set-up's background, with its clock. It never moves the matter, and writes no
/// files unless asked to. Times are in the run's unit, and arrays hold a rank's own cells. All
/// calls are collective, but for those that are const.
class Simulation {
 public:
  /// Throws InputError for bad settings or a bad set-up.
  Simulation(MPI_Comm comm, const Setup& setup, const Settings& settings);
  Simulation(Simulation&& other) noexcept;
  Simulation& operator=(Simulation&& other) noexcept;
  ~Simulation();

  /// Goes on from a checkpoint(), on any number of ranks. The settings' grid is not used.
  static Simulation restore(MPI_Comm comm, const std::string& path, const Settings& settings);

  /// The next step towards a later time, no longer than a host's own longest one. It lands on that
  /// time exactly when it is near.
  [[nodiscard]] TimeStep plan_step(double time, double longest = Range::unbounded) const;

  /// Takes a step, on a background that stays or becomes `next` by its end. Throws Error, naming
  /// time and cell, if a solve fails.
  void step(const TimeStep& step);
  void step(const TimeStep& step, Background next);

  /// Takes as many steps as needed, on a background that stays.
  void advance_to(double time);

  /// Replaces f by the field that steps on the present background would keep. The clock stays.
  /// Throws Error if it does not converge.
  StationaryReport solve_stationary(std::optional<double> tolerance = std::nullopt);

  /// These jump to another background or f at once, and keep the other as it is.
  void set_background(Background next);
  void set_f(std::span<const double> values);

  /// The solver's own f, as [cell][direction][species][energy]. It stays where it is. With
  /// -transport m1 it throws InputError, and set_f() keeps only the moments of its values.
  [[nodiscard]] std::span<const double> f() const;

  /// What each cell's matter has gained in the last step, and what its radiation holds.
  [[nodiscard]] const std::vector<Exchange>& exchange() const;
  [[nodiscard]] std::vector<Exchange> radiation();

  /// What the matter gains per proper volume and coordinate time [1/(cm^3 s)], in the last step or
  /// in the stationary field.
  [[nodiscard]] std::vector<Exchange> gains() const;

  [[nodiscard]] std::vector<RadiationStress> stress_energy();

  /// What each species carries out of the mesh.
  [[nodiscard]] std::vector<Outflow> outflow();

  /// The radiation's moments in the fluid's frame, as [cell][species].
  [[nodiscard]] std::vector<Moments> moments();

  /// The proper volume of an own cell [cm^3].
  [[nodiscard]] double proper_volume(Index cell) const;

  /// The present metric and matter, with what the EOS has added.
  [[nodiscard]] const Background& background() const;

  /// How many own cells of frozen matter lie beyond the EOS, and take its nearest state.
  [[nodiscard]] Index cells_beyond_eos() const;

  [[nodiscard]] double time() const;
  [[nodiscard]] Index steps() const;
  [[nodiscard]] const PhaseSpace& space() const;

  /// Writes a state file, from which -initial_file can start.
  void write(const std::string& path);

  /// The same, with all that restore() needs to go on exactly.
  void checkpoint(const std::string& path);

 private:
  explicit Simulation(std::unique_ptr<Evolution> evolution);

  // The library's own way in and out.
  friend Simulation simulation_of(std::unique_ptr<Evolution> evolution);
  friend Evolution& evolution_of(const Simulation& simulation);

  std::unique_ptr<Evolution> evolution_;
};

}  // namespace nuboltz
