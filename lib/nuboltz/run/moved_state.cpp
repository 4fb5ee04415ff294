#include <nuboltz/boltzmann/block_transfer.hpp>
#include <nuboltz/petsc/star_forest.hpp>
#include <nuboltz/run/moved_state.hpp>

namespace nuboltz {
namespace {

Layout layout_of(const PhaseSpace& space) {
  const Geometry& geometry = space.mesh.geometry();
  const DirectionGrid& directions = space.momentum.directions;
  Layout layout{{geometry.coordinates(),
                 geometry.active_faces(),
                 directions.reference_axis(),
                 space.momentum.species,
                 {},
                 {space.momentum.energy.faces(), directions.theta_faces(), directions.phi_faces()},
                 directions.is_radial(),
                 space.momentum.energy.particle_mass()}};
  for (Index face = 0; face < 2 * geometry.dimension(); ++face) {
    layout.boundaries[face / 2][face % 2] = geometry.boundary(face / 2, face % 2);
  }
  return layout;
}

}  // namespace

MovedState::MovedState(Model& model, const Setup& origin, const Ownership& ownership,
                       const Forest& forest)
    : origin_(origin),
      ownership_(ownership),
      uses_eos_(model.evolution.environment().source().eos() != nullptr),
      layout_(layout_of(model.evolution.space())) {
  const Mesh& mesh = model.evolution.space().mesh;
  const Mesh target(mesh.comm(), mesh.geometry(), 1, ownership, forest);
  layout_.forest = forest;
  model.medium->show();
  RunArchive archive(mesh);
  model.archive(archive);
  fields_ = std::move(archive.fields());
  forest == mesh.forest() ? move_cells(model, target) : regrid(model, target);
}

void MovedState::regrid(Model& model, const Mesh& target) {
  const BlockTransfer transfer(model.evolution.space(), model.evolution.background(), target);
  const auto is_entry = [](const auto& field, const char* name) {
    return field.path == text(RunArchive::group, name);
  };
  std::vector<double>* carried = nullptr;
  for (CellField& field : fields_.per_cell) {
    carried = is_entry(field, "carried") ? &field.values : carried;
  }
  background_ = transfer.background();
  f_ = transfer.field(model.evolution.snapshot().f, carried);
  for (CellField& field : fields_.per_cell) {
    if (is_entry(field, "backlog")) {
      field.values = transfer.per_bin(field.values.data(), carried);
    } else if (&field.values != carried) {
      field.values = transfer.means(field.values);
    }
  }
  if (carried != nullptr) {
    *carried = transfer.sums(*carried);
  }
  for (WholeField& field : fields_.whole) {
    field.values = is_entry(field, "longest_step") ? std::vector<double>{0} : field.values;
  }
}

void MovedState::move_cells(Model& model, const Mesh& target) {
  const PhaseSpace& space = model.evolution.space();
  std::vector<PetscSFNode> owners;
  for (Index cell = 0; cell < target.own_cells(); ++cell) {
    owners.push_back(space.mesh.owner_of(target.index(cell), target.level(cell)));
  }
  const petsc::StarForest forest(space.mesh.comm(), space.mesh.own_cells(), std::move(owners));
  const auto move = [&](std::vector<double>& values) {
    const Index each = std::ssize(values) / space.mesh.own_cells();
    std::vector<double> moved(each * target.own_cells());
    forest.broadcast(values.data(), moved.data(), each);
    values = std::move(moved);
  };

  for (CellField& field : fields_.per_cell) {
    move(field.values);
  }
  background_ = model.evolution.background();
  background_.frames.resize(target.own_cells());
  forest.broadcast(model.evolution.background().frames.data(), background_.frames.data(),
                   sizeof(Frame) / sizeof(double));
  for (auto& [name, values] : background_.matter) {
    move(values);
  }
  if (std::optional<Opacities>& opacities = background_.opacities) {
    move(opacities->absorption);
    move(opacities->equilibrium_f);
    move(opacities->scattering);
  }
  f_.resize(target.own_cells() * space.bins_per_cell());
  forest.broadcast(model.evolution.snapshot().f, f_.data(), space.bins_per_cell());
}

Settings MovedState::adapted(Settings settings) const {
  settings.mesh = {.ownership = ownership_, .threads = settings.mesh.threads};
  settings.momentum = {};
  settings.matter.is_continued = true;
  settings.matter.is_completed = uses_eos_;
  return settings;
}

}  // namespace nuboltz
