#pragma once

#include <petscsnes.h>

#include <nuboltz/boltzmann/equation.hpp>
#include <nuboltz/radiation/radiation_solver.hpp>
#include <nuboltz/stationary/diffusion_correction.hpp>
#include <nuboltz/stationary/upwind_sweep.hpp>

namespace nuboltz {

/// Finds the f for which streaming and collisions cancel, and which a time step therefore keeps.
///
/// Each iteration corrects f by an upwind sweep and a diffusion solve of the true df/dt. An SNES
/// with the prefix steady_ accelerates that, by Anderson's method. All calls are collective.
class SteadyState {
 public:
  /// Reads the solvers' options. Throws InputError if the set-up has no single stationary field.
  SteadyState(Equation& equation, Vec f, const Settings& settings);
  SteadyState(const SteadyState&) = delete;
  SteadyState& operator=(const SteadyState&) = delete;
  ~SteadyState() = default;

  /// Starts from the f, and replaces it by the one that steps of this light path keep.
  /// Throws Error if it does not converge.
  SteadyReport solve(double path, const SteadyProgress& progress);

 private:
  void create_solver();
  void set_weights();
  /// Multiplies each bin by its weight to this power, 1 or -1.
  void weigh(const double* values, int power, double* result) const;
  void evaluate(Vec unknowns, Vec residual);
  void run_round(Index iterations, std::size_t tactic);
  SteadyReport finish();

  Vec f_;
  double path_ = 0;
  Equation& equation_;
  const PhaseSpace& space_;
  SteadySettings settings_;
  std::vector<Index> fixed_;
  UpwindSweep sweep_;
  DiffusionCorrection diffusion_;
  std::vector<double> weights_;  ///< [own cell][group]
  std::vector<double> direction_weights_;
  double unit_norm_;  ///< The norm of the weighted f.
  AlignedValues rate_;
  AlignedValues change_;
  petsc::Vector unknowns_;
  petsc::Handle<SNES, SNESDestroy> snes_;
  double damping_ = 1;  ///< The share of a correction that is taken.
  double unit_ = 1;     ///< The norm of the SNES at a residual of 1.
  SteadyReport report_;
  SteadyProgress progress_;
  bool is_stopped_ = false;
};

}  // namespace nuboltz
