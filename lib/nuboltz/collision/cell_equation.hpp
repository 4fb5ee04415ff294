#pragma once

#include <nuboltz/collision/angular_model.hpp>
#include <nuboltz/collision/cell_problem.hpp>
#include <nuboltz/collision/collision_method.hpp>
#include <nuboltz/collision/kernel_terms.hpp>
#include <nuboltz/momentum/momentum_grid.hpp>

namespace nuboltz {

/// A series that is cut off can be negative at some angles, and can then take f out of [0, 1].
enum class Anisotropy {
  as_given,
  pairs_as_given,  ///< Scattering is as for non_negative; the pair kernels are unchanged.
  non_negative     ///< The kernels are isotropic, and elastic scattering is made non-negative.
};

inline KernelDegrees highest_degrees(const AngularModel& model, Anisotropy anisotropy) {
  return {anisotropy == Anisotropy::as_given ? model.highest_degree() : 0,
          anisotropy == Anisotropy::non_negative ? 0 : model.highest_degree()};
}

/// The implicit part of a cell's step, in the form that all its solvers share. With the inertia w,
/// the path h, the initial z and the elastic opacity s,
///   w (f - z) = h [source - removal f + s (smooth - f - damping smooth)],
/// where `smooth` has the angular moments y of f and no others. Source is the emission plus the
/// kernels' gain, and removal the absorption plus their gain and loss, which depend on y. This is
/// eq. 148 of Offermans et al., with the kernels of eqs. 139 and 140. Arrays of moments are
/// [mode][group].
struct CellEquation {
  CellEquation(const AngularModel& angular_model, const MomentumGrid& grid);

  /// What the problem points to must stay unchanged until the solve is over.
  void set(const CellProblem& new_problem, CollisionMode mode, Anisotropy anisotropy);

  /// Sets the moments of source and removal from the kernels' last evaluation.
  void collect_terms();

  /// Evaluates the kernels at these moments, and sets `bins`.
  void expand_terms(const double* moments);

  /// Whether removal is large on average, but its modes nearly cancel in some direction. It
  /// overwrites `bins`.
  bool has_cancelled_rates();

  /// w + h absorption, in the mean over directions: what resists a change of a group's number.
  [[nodiscard]] double resistance(Index group) const {
    return mean_inertia + problem.path * problem.rates->absorption[group];
  }

  const AngularModel& model;
  const AngularBasis& basis;
  const MomentumGrid& momentum;
  BinShape shape;

  CellProblem problem{};
  ElasticTerm elastic;
  KernelTerms kernels;
  std::vector<double> initial_moments;
  double mean_inertia = 1;
  double typical_f = 1;  ///< The largest occupation.

  /// How much the kernels can magnify an error of the moments: the largest derivative of their
  /// term times the path, over the resistance.
  double stiffness = 0;

  /// The same for errors in proportion to each bin's occupation. Empty bins of high energy have
  /// large kernels, but make no error.
  [[nodiscard]] double occupied_stiffness();

  /// The same for each group on its own: how much an error of its moments can change all f, where
  /// those have about these means. It overwrites `bins`.
  void set_sensitivities(const double* means, double* sensitivities);

  /// Whether the pair kernels are taken as isotropic. Where their negative part outweighs all that
  /// isotropises f, the equation can have several roots within the bounds.
  bool has_isotropic_pairs = false;

  /// The moments of source and removal, which are 0 beyond kernels.modes().
  std::vector<double> source;
  std::vector<double> removal;

  struct Bins {
    std::vector<double> smooth;
    std::vector<double> source;  ///< The source, less the elastic damping of `smooth`.
    std::vector<double> removal;
  } bins;

 private:
  void set_scales();
  bool is_too_negative(const Kernel& kernel);

  std::vector<double> occupation_;  ///< Each group's mean f, at the start or once emitted.
  std::vector<double> work_;
  std::vector<double> largest_values_;  ///< Per mode: its largest size in any direction.
};

}  // namespace nuboltz
