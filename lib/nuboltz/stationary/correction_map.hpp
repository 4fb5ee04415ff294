#pragma once

#include <nuboltz/boltzmann/equation.hpp>
#include <nuboltz/stationary/diffusion_correction.hpp>
#include <nuboltz/stationary/moment_sweep.hpp>
#include <nuboltz/stationary/upwind_sweep.hpp>

namespace nuboltz {

/// One iteration towards the f at which a given df/d(c t) vanishes on the whole mesh: an
/// UpwindSweep or a MomentSweep, and a DiffusionCorrection of that rate. Its unknowns are f times
/// weights, which give each species in each cell the norm 1. All calls are collective.
class CorrectionMap {
 public:
  /// Sets the second argument to df/d(c t) at the first.
  using RateFunction = std::function<void(const double*, double*)>;

  /// Keeps references to the equation, and to f, which always holds the last corrected iterate.
  /// The mixing may be null; else the rate includes it.
  CorrectionMap(Equation& equation, const Scheme& scheme, Vec f, const ContinuousMixing* mixing,
                ImplicitMatter* matter = nullptr);

  /// The number of unknowns: f, and then those of the matter.
  [[nodiscard]] Index size() const { return space_.own_size() + std::ssize(matter_change_); }

  /// Tells it that the rate now comes from another scheme.
  void set_scheme(const Scheme& scheme) {
    sweep_ ? sweep_->set_scheme(scheme) : moment_sweep_->set_scheme(scheme);
    diffusion_.set_scheme(scheme);
  }

  /// Takes the weights and the derivatives from the present f, and sets the unknowns. `path` is the
  /// step whose limits on the fluxes apply, and `per_path` 1 over that of an implicit stage, or 0.
  /// The diffusion matrix of a like problem may be kept.
  void linearise(double path, double per_path, double* unknowns, bool renews_matrix = true);

  /// Forgets how an earlier solve has gone.
  void start_anew();

  /// Sets the residual: the unknowns less the corrected ones.
  void evaluate(const RateFunction& rate_of, const double* unknowns, double* residual);

  /// The whole correction for a residual of this 2-norm, as the root mean square over cells and
  /// species.
  [[nodiscard]] double relative(double norm) const;

  /// How far f has moved since linearise(), in the same measure.
  [[nodiscard]] double drift() const { return drift_; }

  /// Whether the iteration has calmed down, so that linearise() would take its usual share again.
  [[nodiscard]] bool has_outlived_share() const;

  /// The largest change of any cell's ln T or Ye since then.
  [[nodiscard]] double matter_drift() const { return matter_drift_; }

  /// The size of the correction that any rate would drive, with the matter's present residuals.
  [[nodiscard]] double size_of_correction(const double* rate);

  /// The part of the last correction that was cut off to keep f in [0, 1], in that measure.
  [[nodiscard]] double beyond_bounds();

 private:
  void set_weights(const double* f);
  void take_iterate(const double* unknowns, double* f);
  /// Sets change_, and that of the matter, for a rate at this f.
  void set_change(const double* f, const double* rate);
  void follow_sizes(const std::vector<double>& squares);
  void discount_faint_species();
  void correct_matter(const double* unknowns, double* residual);

  /// Multiplies each bin by its weight to this power, 1 or -1.
  void weigh(const double* values, int power, double* result) const;
  [[nodiscard]] double size_of_change();
  [[nodiscard]] double mean_square_root(double own_sum) const;

  Equation& equation_;
  const PhaseSpace& space_;
  Vec f_;
  ImplicitMatter* matter_;
  double path_ = 0;
  double per_path_ = 0;
  double share_;       ///< Of a correction that is taken.
  double calm_share_;  ///< That once the iterates are mixed. It falls if they keep swinging.
  Index swings_ = 0;
  Index evaluations_ = 0;                            ///< Since linearise().
  std::vector<double> last_squares_, last_growths_;  ///< Of each cell's species, at linearise().
  std::vector<Index> fixed_;
  std::optional<UpwindSweep> sweep_;  ///< It has this one or the next.
  std::optional<MomentSweep> moment_sweep_;
  DiffusionCorrection diffusion_;
  std::vector<double> weights_;  ///< [own cell][group]
  std::vector<double> direction_weights_;
  std::vector<float> origin_;  ///< The unknowns of linearise().
  AlignedValues change_;
  std::vector<double> matter_origin_;
  std::vector<double> matter_change_;
  double drift_ = 0;
  double matter_drift_ = 0;
};

}  // namespace nuboltz
