#include <nuboltz/background/background_check.hpp>
#include <nuboltz/background/frame_settling.hpp>
#include <nuboltz/mesh/clusters.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/setup/blockwise.hpp>
#include <nuboltz/setup/continued_run.hpp>
#include <nuboltz/setup/spacetime_choice.hpp>

namespace nuboltz {
namespace {

void require_suited_to_mass(const Settings& settings) {
  for (const auto& [is_chosen, option] :
       {std::pair{settings.transport.has_moments, "-transport m1"},
        {settings.steady.has_value(), "-steady_state"},
        {settings.time.is_implicit, "-streaming implicit"},
        {settings.matter.responds(), "-matter that responds"},
        {settings.scheme.reconstruction == Reconstruction::ppm, "-reconstruction ppm"}}) {
    if (is_chosen) {
      throw InputError("-particle_mass: does not go with ", option,
                       "; massive particles take explicit steps through frozen matter, with "
                       "direction bins and linear slopes");
    }
  }
}

}  // namespace

std::optional<KerrHole> added_hole(const Setup& setup, const Settings& settings) {
  const auto& [mass, spin] = settings.hole;
  if ((!mass && !spin) || setup.black_hole() ||
      dynamic_cast<const ContinuedRun*>(&setup) != nullptr) {
    return std::nullopt;
  }
  if (!mass) {
    throw InputError("-black_hole_spin: needs -black_hole_mass");
  }
  if (settings.matter.mode == MatterMode::dynamic || settings.matter.computes_metric) {
    throw InputError(
        "-black_hole_mass: fixes the metric, and so goes with neither -matter dynamic ",
        "nor -metric matter");
  }
  return KerrHole{*mass * settings.units.solar_length(), spin.value_or(0)};
}

Background first_background(const Setup& setup, const PhaseSpace& space, const Settings& settings) {
  Background background;
  failing_together(space.mesh.comm(), [&] {
    background = background_on(setup, space);
    settle_frames(space, background);
    require_valid(space, background);
    if (const std::optional<KerrHole> hole = added_hole(setup, settings)) {
      for (Index cell = 0; Frame & frame : background.frames) {
        const Frame own = frame;
        frame = kerr_schild_frame(*hole, space.mesh.geometry_of(cell), space.mesh.index(cell));
        ++cell;
        frame.velocity = own.velocity;
        frame.is_excised = frame.is_excised || own.is_excised;
      }
      settle_frames(space, background);
    }
  });
  return background;
}

Settings suited_to(const PhaseSpace& space, const Background& background, Settings settings) {
  const Mesh& mesh = space.mesh;
  // Convection would amplify what the limits seed, where no seed is asked for. Direction bins would
  // gain nothing, as their substeps depend on the latitude too.
  settings.scheme.evens_shells = settings.transport.has_moments &&
                                 settings.matter.mode == MatterMode::dynamic &&
                                 settings.matter.start.perturbation == 0 &&
                                 mesh.geometry().coordinates() == Coordinates::spherical &&
                                 mesh.dimension() > 1 && !mesh.is_refined();
  if (space.momentum.energy.is_massive()) {
    require_suited_to_mass(settings);
    settings.scheme.merge_angle = 0;
  }
  if (has_excised_cells(mesh, background.frames)) {
    const Clusters clusters(mesh, {settings.scheme.merge_angle, settings.scheme.merge_width});
    const bool is_merged = std::ranges::any_of(
        clusters.members(), [&](Index cell) { return background.frames[cell].is_excised; });
    if (reduced(mesh.comm(), is_merged ? 1 : 0, MPI_MAX) > 0) {
      settings.scheme.merge_angle = 0;
    }
  }
  return settings;
}

}  // namespace nuboltz
