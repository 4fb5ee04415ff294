#pragma once

#include <petscsnes.h>

#include <nuboltz/simulation/simulation.hpp>
#include <nuboltz/stationary/diffusion_correction.hpp>
#include <nuboltz/stationary/upwind_sweep.hpp>

namespace nuboltz {

struct SteadyReport {
  Index iterations = 0;
  /// The last correction of f over the size of the cell's spectrum, as the root mean square over
  /// cells and species.
  double residual = 0;
  double beyond_bounds = 0;  ///< The same of its part that was cut off, to keep f in [0, 1].
};

/// Finds the f for which streaming and collisions cancel, and which a time step therefore keeps.
///
/// Each iteration corrects f by an upwind sweep and a diffusion solve of the true df/dt. An SNES
/// with the prefix steady_ accelerates that, by Anderson's method. All calls are collective.
class SteadyState {
 public:
  /// Reads the solvers' options. Throws InputError if the set-up has no single stationary field.
  SteadyState(Simulation& simulation, const Settings& settings);
  SteadyState(const SteadyState&) = delete;
  SteadyState& operator=(const SteadyState&) = delete;
  ~SteadyState() = default;

  /// Starts from the simulation's f, and replaces it. `progress` is called in each iteration, and
  /// says whether to go on. Throws Error if it does not converge.
  SteadyReport solve(const std::function<bool(const SteadyReport&)>& progress);

 private:
  void create_solver();
  void set_weights();
  /// Multiplies each bin by its weight to this power, 1 or -1.
  void weigh(const double* values, int power, double* result) const;
  void evaluate(Vec unknowns, Vec residual);
  void run_round(Index iterations, std::size_t tactic);
  SteadyReport finish();

  Simulation& simulation_;
  Equation& equation_;
  const PhaseSpace& space_;
  SteadySettings settings_;
  std::vector<Index> fixed_;
  UpwindSweep sweep_;
  DiffusionCorrection diffusion_;
  std::vector<double> weights_;  ///< [own cell][group]
  std::vector<double> direction_weights_;
  double unit_norm_;  ///< That of the weighted f.
  AlignedValues rate_;
  AlignedValues change_;
  petsc::Vector unknowns_;
  petsc::Handle<SNES, SNESDestroy> snes_;
  double damping_ = 1;  ///< The share of a correction that is taken.
  double unit_ = 1;     ///< The norm of the SNES at a residual of 1.
  SteadyReport report_;
  std::function<bool(const SteadyReport&)> progress_;
  bool is_stopped_ = false;
};

}  // namespace nuboltz
