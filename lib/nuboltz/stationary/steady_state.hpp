#pragma once

#include <nuboltz/iteration/anderson_snes.hpp>
#include <nuboltz/radiation/radiation_solver.hpp>
#include <nuboltz/stationary/correction_map.hpp>
#include <nuboltz/stationary/error_estimate.hpp>
#include <nuboltz/stationary/frozen_slopes.hpp>

namespace nuboltz {

/// What leaves the mesh and each shell; see boundary_outflow() and radial_luminosity().
struct StationaryFluxes {
  std::vector<Outflow> outflow;
  std::vector<double> luminosity;
};

/// Finds the f for which streaming and collisions cancel, and which a time step therefore keeps.
///
/// An AndersonSnes accelerates the CorrectionMap of the true df/dt. Where the limiters keep that
/// from settling, it ends on FrozenSlopes. All calls are collective.
class SteadyState {
 public:
  /// Reads the solvers' options. Throws InputError if the set-up has no single stationary field.
  /// The mixing may be null.
  SteadyState(Equation& equation, FlavourMixing* mixing, Vec f, const Settings& settings);
  SteadyState(const SteadyState&) = delete;
  SteadyState& operator=(const SteadyState&) = delete;
  ~SteadyState() = default;

  /// Starts from the f, and replaces it by the one that steps of this light path keep. The ledger
  /// and the exchange become those of one such step. If it does not converge, f is its best.
  SteadyReport solve(double path, const SteadyProgress& progress);

  /// Those of the solution, with the slopes that it was found for.
  [[nodiscard]] StationaryFluxes fluxes();

 private:
  /// Sets df/d(c t), and the results of which the error is estimated.
  void set_rate(const double* f, double* rate);
  [[nodiscard]] std::vector<Outflow> outflow_of(const double* f);

  /// Judges an iterate, and returns false to end the round.
  bool take_iterate(double norm);
  [[nodiscard]] bool should_freeze() const;
  void freeze();
  void iterate();
  void finish();

  Vec f_;
  double path_ = 0;
  Equation& equation_;
  const PhaseSpace& space_;
  SteadySettings settings_;
  std::unique_ptr<ContinuousMixing> mixing_;
  FrozenSlopes slopes_;
  CorrectionMap map_;
  AndersonSnes snes_;
  ErrorEstimate estimate_;
  std::vector<ErrorEstimate::Result> results_;

  SteadyReport report_;
  SteadyReport best_;  ///< That of the iterate which the slopes remember.
  std::vector<ErrorEstimate::Result> best_results_;
  std::vector<double> least_so_far_;  ///< Per iteration of this phase: the least residual.
  SteadyProgress progress_;
  bool is_over_ = false;
};

}  // namespace nuboltz
