#pragma once

#include <nuboltz/fluid/refinement.hpp>
#include <nuboltz/petsc/options.hpp>
#include <nuboltz/support/units.hpp>
#include <nuboltz/tables/eos_source.hpp>

namespace nuboltz {

enum class MatterMode { frozen, coupled, dynamic };

/// The choices of -matter, each with the way in which the radiation treats it.
Registry<MatterMode>& matter_modes();

/// What is done to dynamic matter at the start, on a mesh of 2 or 3 axes.
struct MatterStart {
  /// It gains the angular velocity rate/(1 + (distance/radius)^2), in rad/s and km.
  double rotation_rate = 0;
  double rotation_radius = Range::unbounded;
  bool is_shellular = false;  ///< Whether that distance is from the centre, or else from the axis.

  double perturbation = 0;  ///< The largest relative change of a cell's density.
  Index seed = 1;
};

/// What the matter is, and how it responds. Lengths are in km, and times in the run's unit.
struct MatterSettings {
  MatterMode mode = MatterMode::frozen;
  std::string medium;  ///< The choice of -matter; if empty, the first that has this mode.
  EosSource eos;
  bool computes_metric = false;
  bool is_completed = false;  ///< Whether the run that is continued used the EOS.
  double rate_tolerance = 0.02;

  // Unless it is frozen.
  bool is_exchange_implicit = true;
  double exchange_tolerance = 1e-7;

  /// The choice of -hold_velocity. If neither is set, coupled matter is held unless it fills a box
  /// in which it can move.
  bool holds_velocity = false;
  bool frees_velocity = false;

  // If it is dynamic.
  std::optional<Refinement> refinement;  ///< Its cells are those of the mesh.
  std::optional<double> time_after_bounce;
  double turbulence_alpha = 0;
  std::string composition = "estimated";  ///< Or equilibrium, or the path of a file.
  std::optional<double> atmosphere_density;

  double extraction_radius = 500;  ///< For the history of a star.

  bool gravitates = true;  ///< Whether dynamic matter has a metric of its own.
  MatterStart start{};
  bool is_continued = false;  ///< Whether a RunArchive will give it its state.

  [[nodiscard]] bool responds() const { return mode != MatterMode::frozen; }
};

/// Throws InputError for an option that the mode has no use for.
MatterSettings read_matter_settings(Options& options, const Units& units, MatterMode usual);

}  // namespace nuboltz
