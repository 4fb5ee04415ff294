#pragma once

#include <cstdint>
#include <functional>
#include <nuboltz/mesh/phase_space.hpp>
#include <span>
#include <vector>

namespace nuboltz {

/// One local cell's place in the sweep. Along each axis, a cell leaves the flux through its upper
/// face in a slot, where the next cell finds it.
struct Visit {
  Index cell;
  std::array<std::int32_t, 3> slots;  ///< Per axis: the number of its FaceSlot.
  std::array<bool, 3> starts_line;    ///< Whether no earlier cell has left its flux in the slot.
  bool is_on_wall;
  std::int32_t turn;  ///< Its place in the order.
};

/// The order in which streaming takes a rank's cells. In 3D it goes through tiles a few rows wide,
/// so that the planes around a cell stay in the cache.
class SweepPlan {
 public:
  /// Orders the cells so that those that must wait for the halo come last.
  SweepPlan(const PhaseSpace& space, const std::function<bool(Index cell)>& must_wait);

  [[nodiscard]] std::span<const Visit> early() const { return std::span(visits_).first(early_); }
  [[nodiscard]] std::span<const Visit> late() const { return std::span(visits_).subspan(early_); }
  [[nodiscard]] std::span<const Visit> all() const { return visits_; }
  [[nodiscard]] Index slots() const { return slots_; }

 private:
  void assign_slots(const Mesh& mesh);

  std::vector<Visit> visits_;
  std::size_t early_ = 0;
  std::int32_t slots_ = 0;
};

}  // namespace nuboltz
