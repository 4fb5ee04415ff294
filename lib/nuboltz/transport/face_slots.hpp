#pragma once

#include <nuboltz/transport/spatial_kernel.hpp>

namespace nuboltz {

/// The FaceSlots of one worker; see SweepPlan.
class FaceSlots {
 public:
  explicit FaceSlots(const BinShape& shape)
      : length_((shape.size() + strip_width - 1) / strip_width * strip_width),
        jumps_per_slot_(shape.groups + 1) {
    make_room(1);
  }

  void make_room(Index slots) {
    values_.resize(std::max<Index>(std::ssize(values_), 2 * slots * length_));
    jumps_.resize(std::max<Index>(std::ssize(jumps_), slots * jumps_per_slot_));
  }

  [[nodiscard]] FaceSlot operator[](Index number) {
    double* flux = &values_[2 * number * length_];
    return {flux, flux + length_, &jumps_[number * jumps_per_slot_]};
  }

 private:
  Index length_;
  Index jumps_per_slot_;
  AlignedValues values_;
  std::vector<double> jumps_;
};

}  // namespace nuboltz
