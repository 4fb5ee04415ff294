#include <nuboltz/momentum/species.hpp>
#include <nuboltz/petsc/low_storage.hpp>
#include <nuboltz/setup/settings.hpp>
#include <nuboltz/support/threads.hpp>

namespace nuboltz {
namespace {

constexpr Range at_least_one{1};
/// Keeps volumes and their products far from overflow.
constexpr Range coordinate{-1e30, 1e30};
constexpr Range energy{0, 1e9};

MeshSettings read_mesh(Options& options) {
  options.topic("Mesh (the defaults are the set-up's)");
  MeshSettings mesh;
  mesh.coordinates = options.choice(
      {"-coordinates", "", "Axes (x, y, z), (R, z, phi) or (r, theta, phi)"}, coordinate_choices());
  mesh.cells = options.integers(
      {"-mesh_cells", "", "Cells along each axis; the number of entries is the dimension"},
      at_least_one);
  mesh.lower =
      options.reals({"-mesh_lower", "km or radians", "Where each axis starts"}, coordinate);
  mesh.upper = options.reals({"-mesh_upper", "km or radians", "Where each axis ends"}, coordinate);
  mesh.first_width =
      options.real({"-mesh_first_width", "km", "Widths along axis 1 grow geometrically from this"},
                   {1e-30, 1e30});
  mesh.boundaries[lower_side] = options.choice_list(
      {"-boundary_lower", "",
       "Per axis. By default the origin, axis and poles are regular, a full azimuth is periodic, "
       "and the rest is vacuum. inflow holds what enters at the initial f of the wall's cells"},
      boundary_choices());
  mesh.boundaries[upper_side] = options.choice_list(
      {"-boundary_upper", "", "The same for the upper ends"}, boundary_choices());
  for (Index axis = 0; axis < 3; ++axis) {
    mesh.ranks[axis] = options
                           .integer({text("-da_processors_", "xyz"[axis]), "",
                                     text("The ranks along axis ", axis + 1,
                                          "; by default those that cut the fewest faces")},
                                    at_least_one)
                           .value_or(0);
  }
  mesh.threads = options.integer(
      {"-threads", "", "The threads that share each rank's cells. They change no result"},
      {1, 1024}, mesh.threads);
  if (mesh.threads > 1 && !has_threads()) {
    throw InputError("-threads: this nuboltz was built without OpenMP");
  }
  return mesh;
}

MomentumSettings read_momentum(Options& options) {
  options.topic("Momentum (the defaults apply where the set-up has none)");
  MomentumSettings momentum;
  momentum.species = read_species(options);
  momentum.bins[0] = options.integer({"-energy_bins", "", "20 by default"}, at_least_one);
  momentum.energy_min = options.real(
      {"-energy_min", "MeV", "The lowest face; 0 by default, or 0.1 with log spacing"}, energy);
  momentum.energy_max = options.real({"-energy_max", "MeV",
                                      "The highest face. By default 300, or more if the matter is "
                                      "hot, degenerate or dynamic. A restart may raise it"},
                                     energy);
  momentum.energy_spacing = options.choice<EnergySpacing>(
      {"-energy_spacing", "",
       "nulib has two bins of 2 MeV, then growing ones. It is the default where it fits, else "
       "uniform is"},
      {{"nulib", EnergySpacing::nulib},
       {"log", EnergySpacing::log},
       {"uniform", EnergySpacing::uniform}});
  momentum.bins[1] = options.integer(
      {"-theta_bins", "", "Bins in the angle to the reference axis; 16 by default"}, at_least_one);
  momentum.bins[2] =
      options.integer({"-phi_bins", "",
                       "Equal bins around that axis; by default 1 in a slab or sphere, twice the "
                       "theta bins if a spherical mesh has another reference axis, else 8"},
                      at_least_one);
  momentum.reference_axis = options.integer(
      {"-reference_axis", "", "The mesh axis from which theta is measured; 1 by default"}, {1, 3});
  momentum.theta_clustering =
      options.real({"-theta_clustering", "",
                    "The bins in theta are so many times narrower at the reference axis: at its "
                    "outward end if that is a radius, else at both. 1 by default"},
                   {1, 1e4});
  momentum.has_radial_directions = options.flag_if_set(
      {"-radial_directions", "",
       "On a Cartesian or cylindrical mesh, theta is measured from each cell's line to the origin. "
       "That removes the ray effects of a source there"});
  momentum.particle_mass = options.real(
      {"-particle_mass", "MeV", "The energy axis then holds the momentum p c. 0 by default"},
      particle_masses);
  return momentum;
}

HoleSettings read_hole(Options& options) {
  options.topic("Black hole");
  return {options.real({"-black_hole_mass", "Msun",
                        "Replaces the set-up's metric by Kerr's, in Kerr-Schild coordinates about "
                        "the origin. Cells well inside the horizon are excised"},
                       {1e-10, 1e12}),
          options.real({"-black_hole_spin", "", "a/M, about z or the poles' axis; 0 by default"},
                       {-0.9999, 0.9999})};
}

TransportSettings read_transport(Options& options, const MatterSettings& matter) {
  options.topic("Transport");
  TransportSettings transport;
  transport.has_moments = options.choice_or_first<bool>(
      {"-transport", "", "m1 evolves only the first two moments over directions"},
      {{"boltzmann", false}, {"m1", true}});
  transport.closure = options.choice_or_first(
      {"-closure", "", "What gives m1 its higher moments. Only fermi_dirac keeps f below 1"},
      closure_choices());
  const std::string path = options.word(
      {"-closure_file", "", "A Boltzmann snapshot, whose Eddington tensors close the moments"}, "");
  if (!transport.has_moments) {
    options.refuse({"-closure"}, "needs -transport m1");
  }
  if (!path.empty()) {
    transport.closure_file = path;
    if (matter.mode == MatterMode::dynamic || transport.closure != Closure::minerbo) {
      throw InputError(
          "-closure_file: holds the closure of one moment, and so goes with neither "
          "-closure nor -matter dynamic");
    }
  }
  return transport;
}

Scheme read_scheme(Options& options) {
  Scheme scheme;
  scheme.reconstruction = options.choice_or_first<Reconstruction>(
      {"-reconstruction", "", "How f is carried to faces, in space and momentum"},
      {{"mc", Reconstruction::mc},
       {"minmod", Reconstruction::minmod},
       {"ppm", Reconstruction::ppm},
       {"constant", Reconstruction::constant}});
  scheme.rotation = options.choice_or_first<Rotation>(
      {"-rotation_coefficients", "",
       "naive takes them at the cells' middles. It shows what consistency buys, and is wrong near "
       "the origin"},
      {{"consistent", Rotation::consistent}, {"naive", Rotation::naive}});
  const Choices<EnergyBoundary> ends{{"extrapolate", EnergyBoundary::extrapolate},
                                     {"vacuum", EnergyBoundary::vacuum},
                                     {"closed", EnergyBoundary::closed}};
  scheme.energy_boundaries = {
      options.choice_or_first(
          {"-energy_boundary_lower", "",
           "Particles enter as if the spectrum went on, only leave, or do neither"},
          ends),
      options.choice_or_first({"-energy_boundary_upper", "",
                               "The same at the top. closed lets f pass 1, as particles pile up"},
                              ends)};
  scheme.corrects_energy = options.flag(
      {"-energy_correction", "", "Moves particles between energy bins so that energy is conserved"},
      true);
  scheme.merge_angle = options.real(
      {"-merge_angle", "radians",
       "Narrow cells at the origin, axis and poles stream in clusters up to this wide. More gives "
       "a longer step, and 0 the most accurate field there"},
      {0, constants::pi}, scheme.merge_angle);
  scheme.merge_width =
      options.real({"-merge_width", "",
                    "The width that such clusters aim at, over the finest spacing along a length"},
                   {0.1, 10}, scheme.merge_width);
  scheme.overlaps_halo = options.flag({"-overlap_halo", "",
                                       "Sweeps the inner cells while the halo is under way; by "
                                       "default only if the ranks span several nodes"});
  return scheme;
}

TimeSettings read_time(Options& options, const MatterSettings& matter) {
  options.topic("Time (see also PETSc's -ts_monitor and -ts_view)");
  TimeSettings time;
  time.max_time = options.real(
      {"-ts_max_time", "ms",
       "When the run ends. By default the problem's own time, or two light crossings of the mesh; "
       "no limit if only -ts_max_steps is given"},
      non_negative);
  time.max_steps = options.integer({"-ts_max_steps", "", "Ends the run sooner"}, {0, 2e9});
  time.step = options.real({"-ts_dt", "ms", "Fixes the step, in place of -cfl"}, positive);
  // The program has already turned these two names of newer PETSc into the older ones.
  if (const auto step = options.real({"-ts_time_step", "ms", "The same as -ts_dt"}, positive)) {
    time.step = step;
  }
  options.integer({"-ts_run_steps", "", "As -ts_max_steps, but counted from a restart"}, {0, 2e9});
  time.cfl = options.real(
      {"-cfl", "",
       "The step over the longest that keeps 0 <= f <= 1. 0.5 by default, or 0.75 on a mesh with "
       "the origin or axis, where only the first cells come near that limit"},
      {0, 1, true});
  time.is_low_storage =
      options.word(
          {"-ts_type", "", "arkimex, or lowstorage: the same scheme without any other tableau"},
          "arkimex") == petsc::low_storage_type;
  if (!time.is_low_storage) {
    const std::string tableau = options.word(
        {"-ts_arkimex_type", "", "pdars, which keeps 0 <= f <= 1, or one of PETSc's tableaux"},
        "pdars");
    const bool is_fused = options.flag(
        {"-ts_arkimex_fused", "",
         "pdars forms each stage's sums within its one pass over the cells. false leaves them to "
         "PETSc's vectors, as for the other tableaux"},
        true);
    time.has_whole_vectors = !is_fused || tableau != "pdars";
  }
  time.is_implicit =
      options.choice_or_first<bool>({"-streaming", "",
                                     "implicit steps may exceed the light crossing of a cell, and "
                                     "each costs about as much as 20 explicit ones"},
                                    {{"explicit", false}, {"implicit", true}});
  time.tolerance = options
                       .real({"-ts_rtol", "",
                              "Chooses implicit steps: how far one may end from a straight line, "
                              "relative to f. 0.002 by default, or 0.005 for dynamic matter"},
                             Range{1e-8, 0.1})
                       .value_or(matter.mode == MatterMode::dynamic ? 5e-3 : time.tolerance);
  time.wall_time =
      options.real({"-wall_time", "s",
                    "Before so much has passed, the run writes a snapshot for -restart and stops"},
                   positive);
  time.balances = options.flag(
      {"-balance", "",
       "Moves cells between ranks by their measured cost. Without it, runs repeat bit for bit"},
      true);
  return time;
}

std::optional<SteadySettings> read_steady(Options& options, const MatterSettings& matter,
                                          bool solves_on_demand, SteadySettings& steady) {
  options.topic("Stationary field (see also -steady_snes_* and -steady_diffusion_ksp_*)");
  const bool is_steady = options.flag(
      {"-steady_state", "", "Solves for the field that no longer changes, in place of time steps"});
  steady.tolerance = options.real(
      {"-steady_state_tolerance", "",
       "Of the estimated relative error in luminosity and heating, and of the last correction"},
      {0, 1, true}, steady.tolerance);
  steady.most_iterations =
      options.integer({"-steady_state_iterations", "", "After so many the solve has failed"},
                      {1, 1e9}, steady.most_iterations);
  steady.freezes = options.flag({"-steady_state_freeze", "",
                                 "Holds the limited slopes once they keep the solve from settling"},
                                true);
  if (!is_steady) {
    if (!solves_on_demand) {
      options.refuse({"-steady_state_"}, "needs -steady_state");
    }
    return std::nullopt;
  }
  if (matter.responds()) {
    throw InputError("-steady_state: needs -matter frozen");
  }
  options.refuse(cell_solver_prefixes,
                 "-steady_state solves no cell on its own; its solver takes -steady_snes_* and "
                 "-steady_diffusion_ksp_*");
  return steady;
}

/// Throws InputError for what implicit steps cannot do, or would ignore.
void suit_to_implicit_steps(Options& options, Settings& settings) {
  MatterSettings& matter = settings.matter;
  if (matter.frees_velocity || !matter.is_exchange_implicit) {
    throw InputError("-streaming implicit: needs -hold_velocity true and -exchange implicit");
  }
  matter.holds_velocity = matter.mode == MatterMode::coupled;
  // Its TS is of the low-storage kind, so a file with that type may be run either way.
  options.refuse({settings.time.is_low_storage ? "-ts_arkimex_" : "-ts_type", "-ts_arkimex_"},
                 "-streaming implicit has a method of its own");
  options.refuse({"-collision_mode", "-collision_jacobian", "-exchange_tolerance"},
                 "-streaming implicit solves no cell on its own");
  options.refuse(cell_solver_prefixes,
                 "-streaming implicit solves no cell on its own; its solver takes -steady_snes_* "
                 "and -steady_diffusion_ksp_*");
  settings.time.balances = false;
}

OutputSettings read_output(Options& options) {
  options.topic("Output");
  OutputSettings output;
  output.folder = options.word({"-output", "", "The folder for all results"}, output.folder);
  output.interval = options.real(
      {"-output_every", "ms", "The time between snapshots; none by default"}, positive);
  output.overwrite =
      options.flag({"-overwrite", "",
                    "Delete an earlier run's files there, instead of moving them to previous_N"});
  output.keeps_f = options.flag({"-output_f", "",
                                 "Whether the snapshots of -output_every hold f, without which "
                                 "they are small but allow no restart"},
                                true);
  std::tie(output.analyses_final, output.analyses_all) = options.choice_or_first<
      std::pair<bool, bool>>(
      {"-analysis", "",
       "Which snapshots hold the rates by process, the equilibrium Ye, pair annihilation, optical "
       "depths and the view from each angle"},
      {{"final", {true, false}}, {"all", {true, true}}, {"none", {false, false}}});
  return output;
}

}  // namespace

const Choices<Closure>& closure_choices() {
  static const Choices<Closure> choices{{"minerbo", Closure::minerbo},
                                        {"wilson", Closure::wilson},
                                        {"kershaw", Closure::kershaw},
                                        {"levermore", Closure::levermore},
                                        {"fermi_dirac", Closure::fermi_dirac}};
  return choices;
}

std::optional<Index> read_species(Options& options) {
  return options.choice<Index>(
      {"-species", "", "nu_e, anti-nu_e, then the heavy-lepton types as in NuLib; 3 by default"},
      {{"1", 1}, {"2", 2}, {"3", 3}, {"4", 4}, {"6", 6}});
}

double explicit_share(const TimeSettings& time, const PhaseSpace& space) {
  const bool has_centre = space.mesh.geometry().boundary(0, lower_side) == Boundary::regular;
  return std::min(time.cfl.value_or(has_centre ? 0.75 : 0.5), 1 - 1e-6);
}

Settings read_settings(Options& options, MatterMode usual, bool solves_on_demand) {
  Settings settings;
  settings.mesh = read_mesh(options);
  settings.amr = read_refinement_settings(options);
  settings.momentum = read_momentum(options);
  settings.hole = read_hole(options);
  options.topic("Units and numerics");
  settings.units = options.choice_or_first<Units>(
      {"-units", "", "geometric turns km, ms and 1/cm into G = c = Msun = 1, in options and files"},
      {{physical_units.name, physical_units}, {geometric_units.name, geometric_units}});
  settings.scheme = read_scheme(options);
  settings.matter = read_matter_settings(options, settings.units, usual);
  settings.transport = read_transport(options, settings.matter);
  settings.mixes_flavours = options.choice_or_first<bool>(
      {"-flavour", "",
       "mixing converts flavours where the lepton number crosses, by a subgrid model. It needs 4 "
       "or 6 species"},
      {{"none", false}, {"mixing", true}});
  settings.interactions = read_interaction_settings(options);
  if (InteractionSettings& rates = settings.interactions;
      settings.matter.eos.formula() != nullptr) {
    if (rates.is_on && (rates.processes || rates.table || rates.source || rates.physics)) {
      throw InputError(
          "-eos_gamma: the gas has no composition, and so takes no interactions or rates");
    }
    rates.is_on = false;
  }
  settings.collisions = read_collision_method(options);
  settings.time = read_time(options, settings.matter);
  settings.steady =
      read_steady(options, settings.matter, solves_on_demand, settings.steady_on_demand);
  if (settings.time.is_implicit) {
    suit_to_implicit_steps(options, settings);
  }
  settings.output = read_output(options);
  options.refuse({"-fp_trap"},
                 "the vectorised kernels compute both sides of a choice, and may divide by 0 on "
                 "the unused one; a run checks f for NaN itself");
  return settings;
}

}  // namespace nuboltz
