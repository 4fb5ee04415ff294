#pragma once

#include <nuboltz/support/types.hpp>
#include <vector>

namespace nuboltz {

struct TableCorner {
  Index node;
  double weight;
};

/// The nodes of a table around a point. The weights are positive, and add up to 1.
using TableStencil = std::vector<TableCorner>;

/// A place on an axis: a node, and how far it is from there to the next, in [0, 1).
struct AxisPlace {
  Index node;
  double fraction;

  [[nodiscard]] TableStencil stencil() const;
};

/// The stencil of two axes together, where the faster one has so many nodes.
TableStencil stencil_product(const TableStencil& slow, const TableStencil& fast, Index fast_nodes);

/// One or more increasing points, with any spacing.
class TableAxis {
 public:
  enum class Scale { linear, logarithmic };

  TableAxis() = default;
  TableAxis(std::vector<double> points, Scale scale);

  [[nodiscard]] Index size() const { return std::ssize(points_); }

  // Whether a value is outside by more than the rounding of single precision.
  [[nodiscard]] bool is_below(double value) const;
  [[nodiscard]] bool is_above(double value) const;

  /// The value itself, or the nearer end if it is outside.
  [[nodiscard]] double nearest(double value) const;

  /// The place of nearest(value) on the axis.
  [[nodiscard]] AxisPlace place(double value) const;

 private:
  std::vector<double> points_;
  Scale scale_ = Scale::linear;
};

}  // namespace nuboltz
