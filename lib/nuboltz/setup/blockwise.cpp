#include <nuboltz/momentum/moment_projection.hpp>
#include <nuboltz/setup/blockwise.hpp>

namespace nuboltz {
namespace {

bool sees_whole_mesh(const Setup& setup, const PhaseSpace& space) {
  return !space.mesh.is_refined() || !setup.layout().forest.leaves.empty();
}

template <class Values>
void append_block(const Values& block, Values& all) {
  all.insert(all.end(), block.begin(), block.end());
}

template <class Setter>
bool set_by_blocks(const Setup& setup, const PhaseSpace& space, Setter setter, Index per_cell,
                   double* values) {
  if (sees_whole_mesh(setup, space)) {
    return (setup.*setter)(space, values);
  }
  for (const Leaf& leaf : space.mesh.own_leaves()) {
    if (!(setup.*setter)(PhaseSpace(space, leaf), values)) {
      return false;
    }
    values += per_cell * space.mesh.cells_per_leaf();
  }
  return true;
}

}  // namespace

Background background_on(const Setup& setup, const PhaseSpace& space) {
  if (sees_whole_mesh(setup, space)) {
    return setup.background(space);
  }
  Background all;
  for (const Leaf& leaf : space.mesh.own_leaves()) {
    const Background block = setup.background(PhaseSpace(space, leaf));
    append_block(block.frames, all.frames);
    for (const auto& [name, values] : block.matter) {
      append_block(values, all.matter[name]);
    }
    if (block.opacities) {
      Opacities& opacities = all.opacities ? *all.opacities : all.opacities.emplace();
      append_block(block.opacities->absorption, opacities.absorption);
      append_block(block.opacities->equilibrium_f, opacities.equilibrium_f);
      append_block(block.opacities->scattering, opacities.scattering);
    }
  }
  return all;
}

bool set_initial_f_on(const Setup& setup, const PhaseSpace& space, double* f) {
  return set_by_blocks(setup, space, &Setup::set_initial_f, space.bins_per_cell(), f);
}

bool set_initial_moments_on(const Setup& setup, const PhaseSpace& space, double* moments) {
  return set_by_blocks(setup, space, &Setup::set_initial_moments,
                       comoving_rows * space.momentum.groups(), moments);
}

std::vector<HeldBin> held_bins_on(const Setup& setup, const PhaseSpace& space) {
  if (!space.mesh.is_refined()) {
    return setup.held_bins(space);
  }
  std::vector<HeldBin> held;
  for (Index first = 0; const Leaf& leaf : space.mesh.own_leaves()) {
    for (const HeldBin& bin : setup.held_bins(PhaseSpace(space, leaf))) {
      held.push_back({first + bin.position, bin.f});
    }
    first += space.mesh.cells_per_leaf() * space.bins_per_cell();
  }
  return held;
}

}  // namespace nuboltz
