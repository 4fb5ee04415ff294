#pragma once

#include <functional>
#include <nuboltz/spacetime/frame.hpp>
#include <span>
#include <vector>

namespace nuboltz {

/// A field that describes the frames, as state files and hosts name it.
struct FrameField {
  const char* group;
  const char* name;
  const char* unit;
  Index rank;  ///< 0 for a scalar, 1 for a vector and 2 for a tensor.
  Range range;
  bool is_general;  ///< Whether conformally flat frames do without it.
  void (*get)(const Frame& frame, double* values);

  [[nodiscard]] std::string path() const { return text(group, "/", name); }
  [[nodiscard]] std::vector<Index> shape() const {
    std::vector<Index> lengths(rank, 3);
    return lengths;
  }
  [[nodiscard]] Index size() const { return rank == 2 ? 9 : 1 + 2 * rank; }
};

/// The mask comes first, and each metric before the vectors that depend on it.
const std::vector<FrameField>& frame_fields();

/// Gives a field's values for all cells, or none if it has not been given.
using FrameFieldReader = std::function<std::vector<double>(const FrameField&)>;

/// Names a cell's value of a field in messages.
using FrameFieldPlace = std::function<std::string(const FrameField&, Index cell)>;

/// Changes the frames by the fields that are given; the others keep their components in the triad.
/// An excised cell may have any values, and becomes flat. Throws InputError for a metric that is
/// not symmetric and positive, a speed of 1, or two forms of a quantity that differ.
void take_frame_fields(const FrameFieldReader& read, const FrameFieldPlace& place,
                       std::span<Frame> frames);

}  // namespace nuboltz
