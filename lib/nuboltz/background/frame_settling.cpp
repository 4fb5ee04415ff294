#include <nuboltz/background/frame_settling.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {
namespace {

void blank_cell(const PhaseSpace& space, Index cell, Background& background) {
  constexpr MatterState thin{1e6, 1, 0.5, 0, 0, 0.5, 0.5, 0, 0, 1, 0};
  background.frames[cell] = {.is_excised = true};
  for (const MatterField& field : matter_fields) {
    const auto found = background.matter.find(field.name);
    if (found != background.matter.end() && cell < std::ssize(found->second)) {
      found->second[cell] = thin.*field.member;
    }
  }
  const Index groups = space.momentum.groups();
  for (const auto member :
       {&Opacities::absorption, &Opacities::equilibrium_f, &Opacities::scattering}) {
    if (background.opacities && (cell + 1) * groups <= std::ssize(*background.opacities.*member)) {
      std::fill_n(&(*background.opacities.*member)[cell * groups], groups, 0.0);
    }
  }
}

}  // namespace

Vector3 position_of(const Geometry& geometry, const CellIndex& index) {
  auto [radius, position] = geometry.radial_position(index);
  for (double& component : position) {
    component *= radius;
  }
  return position;
}

void settle_frames(const PhaseSpace& space, Background& background) {
  const DirectionGrid& directions = space.momentum.directions;
  const bool is_radial = directions.is_radial() && !directions.holds_moments();
  for (Index cell = 0; cell < std::min(std::ssize(background.frames), space.mesh.own_cells());
       ++cell) {
    if (background.frames[cell].is_excised) {
      blank_cell(space, cell, background);
    }
    background.frames[cell].position = is_radial ? position_of(space.mesh, cell) : Vector3{};
  }
}

bool has_excised_cells(const Mesh& mesh, std::span<const Frame> frames) {
  return reduced(mesh.comm(), std::ranges::any_of(frames, &Frame::is_excised) ? 1 : 0, MPI_MAX) > 0;
}

bool has_distortion(const Mesh& mesh, std::span<const Frame> frames) {
  const auto is_distorted = [](const Frame& frame) { return frame.distortion != Distortion{}; };
  return reduced(mesh.comm(), std::ranges::any_of(frames, is_distorted) ? 1 : 0, MPI_MAX) > 0;
}

}  // namespace nuboltz
