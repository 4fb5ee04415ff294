#include <algorithm>
#include <nuboltz/transport/sweep_plan.hpp>

namespace nuboltz {
namespace {

/// The number of boxes along each axis. A line that starts anew costs more than one further face,
/// so no cut leaves a box thin.
CellIndex count_boxes(const PhaseSpace& space) {
  constexpr Index plane_bins = 32'768;  // About seven such arrays are in use at a time.
  constexpr Index most_bins = 400'000;
  constexpr Index fewest_boxes = 16;
  // Cells with few bins hardly do anything but cross their faces.
  const Index thinnest = space.mesh.dimension() == 3 && space.bins_per_cell() <= 256 ? 16 : 8;
  const CellIndex& cells = space.mesh.block().count;
  CellIndex boxes{1, 1, 1};
  if (space.mesh.dimension() == 3) {
    const Index rows = std::max(plane_bins / (cells[0] * space.bins_per_cell()), thinnest);
    boxes[1] = (cells[1] + rows - 1) / rows;
  }
  while (true) {
    const Index all = boxes[0] * boxes[1] * boxes[2];
    // Rows along axis 1 lie together in memory, and stay twice as long as the boxes are wide.
    const auto room = [&](Index axis) {
      return cells[axis] / boxes[axis] / (axis == 0 && space.mesh.dimension() == 3 ? 2 : 1);
    };
    const Index longest = std::ranges::max(CellIndex{2, 1, 0}, {}, room);
    if ((all >= fewest_boxes && space.own_size() <= most_bins * all) ||
        room(longest) < 2 * thinnest) {
      return boxes;
    }
    boxes[longest] *= 2;
  }
}

/// Blocks that follow each other share a box, and so the faces between them.
Index box_of(const Mesh& mesh, const CellIndex& boxes, Index cell) {
  constexpr Index most_cells = 512;
  if (mesh.is_refined()) {
    return cell / mesh.cells_per_leaf() /
           std::clamp<Index>(most_cells / mesh.cells_per_leaf(), 1, boxes[0] / 16 + 1);
  }
  Index box = 0;
  for (Index axis = 2; axis >= 0; --axis) {
    const Index position = mesh.index(cell)[axis] - mesh.block().first[axis];
    box = box * boxes[axis] + position * boxes[axis] / mesh.block().count[axis];
  }
  return box;
}

}  // namespace

SweepPlan::SweepPlan(const PhaseSpace& space, const Clusters& clusters,
                     const std::function<bool(Index cell)>& must_wait)
    : visits_(space.mesh.own_cells()) {
  const Mesh& mesh = space.mesh;
  const CellIndex boxes =
      mesh.is_refined() ? CellIndex{std::ssize(mesh.own_leaves()), 1, 1} : count_boxes(space);
  const Index all_boxes = boxes[0] * boxes[1] * boxes[2];
  std::vector<Index> patch_of(mesh.own_cells());
  std::vector<Index> first_members(clusters.size(), -1);
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    Index leader = cell;
    if (clusters.of(cell) != Clusters::none) {
      Index& first = first_members[clusters.of(cell)];
      leader = first = first < 0 ? cell : first;
    }
    patch_of[cell] = box_of(mesh, boxes, leader);
    patch_of[cell] += must_wait(cell) ? all_boxes : 0;
    visits_[cell].cell = cell;
  }
  std::ranges::stable_sort(visits_, {}, [&](const Visit& visit) { return patch_of[visit.cell]; });
  for (Index turn = 0; turn < mesh.own_cells(); ++turn) {
    const Index patch = patch_of[visits_[turn].cell];
    if (turn == 0 || patch != patch_of[visits_[turn - 1].cell]) {
      patch_starts_.push_back(turn);
      early_patches_ += patch < all_boxes ? 1 : 0;
    }
  }
  patch_starts_.push_back(mesh.own_cells());
  assign_slots(mesh, patch_of);
}

void SweepPlan::assign_slots(const Mesh& mesh, const std::vector<Index>& patch_of) {
  std::vector<const Visit*> visit_of(mesh.own_cells());
  std::vector<std::int32_t> unused;
  std::vector<std::int32_t> ended;  // In this row.
  Index previous = 0;
  for (Visit& visit : visits_) {
    const auto is_in_patch = [&](Index cell) {
      return cell < mesh.own_cells() && patch_of[cell] == patch_of[visit.cell];
    };
    const CellIndex& index = mesh.index(visit.cell);
    if (index[1] != mesh.index(previous)[1] || index[2] != mesh.index(previous)[2] ||
        !is_in_patch(previous)) {
      unused.insert(unused.end(), ended.rbegin(), ended.rend());
      ended.clear();
    }
    previous = visit.cell;
    for (Index axis = 0; axis < mesh.dimension(); ++axis) {
      const Index below = mesh.neighbour(visit.cell, axis, lower_side);
      const Index above = mesh.neighbour(visit.cell, axis, upper_side);
      visit.starts_line[axis] = below >= visit.cell || !is_in_patch(below);
      if (!visit.starts_line[axis]) {
        visit.slots[axis] = visit_of[below]->slots[axis];
      } else if (unused.empty()) {
        visit.slots[axis] = slots_++;
      } else {
        visit.slots[axis] = unused.back();
        unused.pop_back();
      }
      if (above <= visit.cell || !is_in_patch(above)) {
        ended.push_back(visit.slots[axis]);
      }
      visit.is_on_wall = visit.is_on_wall || mesh.is_on_wall({visit.cell, axis, lower_side}) ||
                         mesh.is_on_wall({visit.cell, axis, upper_side});
    }
    visit_of[visit.cell] = &visit;
  }
}

}  // namespace nuboltz
