#include <algorithm>
#include <nuboltz/transport/sweep_plan.hpp>

namespace nuboltz {

SweepPlan::SweepPlan(const PhaseSpace& space, const std::function<bool(Index cell)>& must_wait)
    : visits_(space.mesh.own_cells()) {
  constexpr Index tile_bytes = Index{256} * 1024;  // About seven such arrays are in use at a time.
  constexpr Index fewest_rows = 8;
  const Mesh& mesh = space.mesh;
  const auto row_bytes =
      static_cast<Index>(mesh.block().count[0] * space.bins_per_cell() * sizeof(double));
  const Index rows = std::max(tile_bytes / row_bytes, fewest_rows);
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    visits_[cell].cell = cell;
  }
  std::ranges::stable_sort(visits_, {}, [&](const Visit& visit) {
    return (mesh.index(visit.cell)[1] - mesh.block().first[1]) / rows;
  });
  early_ = std::stable_partition(visits_.begin(), visits_.end(),
                                 [&](const Visit& visit) { return !must_wait(visit.cell); }) -
           visits_.begin();
  assign_slots(mesh);
}

void SweepPlan::assign_slots(const Mesh& mesh) {
  std::vector<const Visit*> done(mesh.own_cells() + mesh.ghosts().size());
  std::vector<std::int32_t> unused;
  for (Visit& visit : visits_) {
    for (Index axis = 0; axis < mesh.dimension(); ++axis) {
      const Visit* below = done[mesh.neighbour(visit.cell, axis, lower_side)];
      visit.starts_line[axis] = below == nullptr;
      if (below == nullptr && unused.empty()) {
        unused.push_back(slots_++);
      }
      visit.slots[axis] = below != nullptr ? below->slots[axis] : unused.back();
      if (below == nullptr) {
        unused.pop_back();
      }
      visit.is_on_wall = visit.is_on_wall || mesh.is_on_wall({visit.cell, axis, lower_side}) ||
                         mesh.is_on_wall({visit.cell, axis, upper_side});
    }
    for (Index axis = 0; axis < mesh.dimension(); ++axis) {
      const Index above = mesh.neighbour(visit.cell, axis, upper_side);
      if (above >= mesh.own_cells() || done[above] != nullptr) {
        unused.push_back(visit.slots[axis]);
      }
    }
    visit.turn = static_cast<std::int32_t>(&visit - visits_.data());
    done[visit.cell] = &visit;
  }
}

}  // namespace nuboltz
