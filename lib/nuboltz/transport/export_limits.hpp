#pragma once

#include <nuboltz/support/aligned.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {

/// The range to which exportable() limits the values that leave the bins of a cell in a substep.
struct ExportLimits {
  AlignedValues states;  ///< Per direction.
  AlignedValues least;   ///< Per bin.
  AlignedValues most;

  template <class Value>
  [[nodiscard]] static Value limited(Value value, Value least, Value most) {
    return smaller(most, larger(value, least));
  }
};

}  // namespace nuboltz
