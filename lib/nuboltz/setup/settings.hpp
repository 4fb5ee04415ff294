#pragma once

#include <nuboltz/mesh/geometry.hpp>
#include <nuboltz/mesh/phase_space.hpp>
#include <nuboltz/momentum/energy_grid.hpp>
#include <nuboltz/petsc/options.hpp>
#include <nuboltz/setup/interaction_settings.hpp>
#include <nuboltz/setup/matter_settings.hpp>
#include <nuboltz/setup/refinement_settings.hpp>
#include <nuboltz/support/stopwatch.hpp>
#include <nuboltz/support/units.hpp>
#include <nuboltz/transport/scheme.hpp>
#include <optional>
#include <string>
#include <vector>

namespace nuboltz {

/// Changes to the mesh that a set-up proposes. The lists are per axis, or empty.
struct MeshSettings {
  std::optional<Coordinates> coordinates{};
  std::vector<Index> cells{};
  std::vector<double> lower{};
  std::vector<double> upper{};
  std::optional<double> first_width{};
  std::array<std::vector<Boundary>, 2> boundaries{};  ///< The lower and the upper walls.
  Ownership ownership{};
  std::array<Index, 3> ranks{};  ///< Along each axis; 0 leaves it open.
  Index threads = 1;             ///< On each rank.
};

/// Changes to the bins that a set-up proposes.
struct MomentumSettings {
  std::optional<Index> species;
  std::array<std::optional<Index>, 3> bins;  ///< Energy, theta and phi.
  std::optional<double> energy_min;
  std::optional<double> energy_max;
  std::optional<EnergySpacing> energy_spacing;
  std::optional<Index> reference_axis;  ///< Counted from 1.
  std::optional<double> theta_clustering{};
  std::optional<bool> has_radial_directions{};
  std::optional<double> particle_mass{};
};

/// A black hole whose metric replaces the set-up's.
struct HoleSettings {
  std::optional<double> mass{};  ///< [Msun]
  std::optional<double> spin{};
};

struct TransportSettings {
  bool has_moments = false;  ///< Whether -transport is m1.
  Closure closure = Closure::minerbo;
  std::optional<std::string> closure_file{};
};

const Choices<Closure>& closure_choices();

struct TimeSettings {
  std::optional<double> max_time;
  std::optional<Index> max_steps;
  std::optional<double> step;
  std::optional<double> cfl;
  bool has_whole_vectors = false;   ///< Whether ARKIMEX holds its stages as PETSc does.
  bool is_low_storage = false;      ///< Whether -ts_type is lowstorage.
  std::optional<double> wall_time;  ///< [s]
  Stopwatch since_start;
  bool balances = true;
  bool is_implicit = false;  ///< Whether -streaming is implicit.
  double tolerance = 2e-3;   ///< Of the estimated error of an implicit step.
};

struct SteadySettings {
  double tolerance = 1e-4;
  Index most_iterations = 2000;
  bool freezes = true;
};

struct OutputSettings {
  std::string folder = "output";
  std::optional<double> interval;
  bool overwrite = false;
  bool keeps_f = true;  ///< Whether the numbered snapshots hold f.
  /// Whether the numbered snapshots, and final.h5, hold the analysis.
  bool analyses_all = false;
  bool analyses_final = true;
};

/// The options of a run, apart from its set-up's and those that PETSc reads itself.
struct Settings {
  Units units = physical_units;
  MeshSettings mesh;
  MomentumSettings momentum;
  Scheme scheme;
  MatterSettings matter;
  InteractionSettings interactions;
  CollisionMethod collisions;
  TimeSettings time;
  std::optional<SteadySettings> steady;
  OutputSettings output;
  SteadySettings steady_on_demand;  ///< Those of Simulation::solve_stationary(), without `steady`.
  TransportSettings transport{};
  HoleSettings hole{};
  RefinementSettings amr{};
  bool mixes_flavours = false;
};

/// The explicit step over the longest stable one.
double explicit_share(const TimeSettings& time, const PhaseSpace& space);

/// `usual` is the default of -matter. With `solves_on_demand`, the options of the stationary solver
/// need no -steady_state.
Settings read_settings(Options& options, MatterMode usual = MatterMode::frozen,
                       bool solves_on_demand = false);
std::optional<Index> read_species(Options& options);

}  // namespace nuboltz
