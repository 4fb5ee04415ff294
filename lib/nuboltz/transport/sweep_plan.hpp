#pragma once

#include <cstdint>
#include <functional>
#include <nuboltz/mesh/clusters.hpp>
#include <nuboltz/mesh/phase_space.hpp>
#include <span>
#include <vector>

namespace nuboltz {

/// One local cell's place in the sweep. Along each axis, a cell leaves the flux through its upper
/// face in a slot, where the next cell of its patch finds it.
struct Visit {
  Index cell;
  std::array<std::int32_t, 3> slots;  ///< Per axis: the number of its FaceSlot.
  std::array<bool, 3> starts_line;    ///< Whether no earlier cell has left its flux in the slot.
  bool is_on_wall;
};

/// So many cells stay in the first cache, while one pass after another goes over them.
inline Index cells_per_batch(const PhaseSpace& space) {
  constexpr Index bins_in_cache = 2560;
  return std::max<Index>(bins_in_cache / space.bins_per_cell(), 1);
}

/// Divides a rank's cells into patches, each of which one thread streams on its own. They are
/// boxes, in 3D a few rows wide, so that the planes around a cell stay in the cache. A cluster
/// lies in one patch. None of this depends on the number of threads, and so no result does.
class SweepPlan {
 public:
  /// The cells that must wait for the halo get patches of their own, which come last.
  SweepPlan(const PhaseSpace& space, const Clusters& clusters,
            const std::function<bool(Index cell)>& must_wait);

  [[nodiscard]] Index patches() const { return std::ssize(patch_starts_) - 1; }
  [[nodiscard]] Index early_patches() const { return early_patches_; }

  /// The cells of a patch, in rising order.
  [[nodiscard]] std::span<const Visit> visits(Index patch) const {
    return {visits_.data() + patch_starts_[patch], visits_.data() + patch_starts_[patch + 1]};
  }

  /// The most that a patch uses. Within a row along axis 1, no two lines share one.
  [[nodiscard]] Index slots() const { return slots_; }

 private:
  void assign_slots(const Mesh& mesh, const std::vector<Index>& patch_of);

  std::vector<Visit> visits_;
  std::vector<Index> patch_starts_;
  Index early_patches_ = 0;
  std::int32_t slots_ = 0;
};

}  // namespace nuboltz
