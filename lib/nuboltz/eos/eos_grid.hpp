#pragma once

#include <algorithm>
#include <array>
#include <nuboltz/eos/eos_data.hpp>
#include <nuboltz/microphysics/table_axis.hpp>
#include <nuboltz/support/faces.hpp>

namespace nuboltz {

/// An axis of a table of the equation of state: two or more increasing points. Unlike TableAxis it
/// refuses what is outside, and takes constant time where the spacing is even.
class EosAxis {
 public:
  /// `name` and `unit` are for messages.
  EosAxis(std::vector<double> points, TableAxis::Scale scale, const char* name, const char* unit);

  [[nodiscard]] Index size() const { return std::ssize(points_); }
  [[nodiscard]] Range range() const { return {points_.front(), points_.back()}; }

  /// The variable of interpolation at a node: the point, or its logarithm.
  [[nodiscard]] double coordinate(Index node) const { return coordinates_[node]; }
  [[nodiscard]] double coordinate(const AxisPlace& place) const {
    return coordinates_[place.node] + place.fraction * width(place.node);
  }

  /// The place of a value on the axis. The node is never the last, and the fraction may be 1. A
  /// value within the rounding of single precision of an end is at that end; any further out throws
  /// Error.
  [[nodiscard]] AxisPlace place(double value) const {
    const double position = is_logarithmic_ ? std::log(value) : value;
    if (!(position >= coordinates_.front() - rounding &&
          position <= coordinates_.back() + rounding)) {
      refuse(value);
    }
    Index node = std::clamp(static_cast<Index>((position - coordinates_.front()) * cells_per_unit_),
                            Index{0}, size() - 2);
    if (position < coordinates_[node] || position > coordinates_[node + 1]) {
      node = locate(coordinates_, position);
    }
    return {node, std::clamp((position - coordinates_[node]) / width(node), 0.0, 1.0)};
  }

  /// The inverse of place().
  [[nodiscard]] double value(const AxisPlace& place) const;

 private:
  static constexpr double rounding = 2e-6;

  [[nodiscard]] double width(Index node) const {
    return coordinates_[node + 1] - coordinates_[node];
  }
  [[noreturn]] void refuse(double value) const;

  std::vector<double> points_;
  std::vector<double> coordinates_;
  double cells_per_unit_;
  bool is_logarithmic_;
  const char* name_;
  const char* unit_;
};

/// The axes of a table, for interpolation in log density, log temperature and Ye.
struct EosGrid {
  explicit EosGrid(const EosData& data);

  EosAxis density;
  EosAxis temperature;
  EosAxis electron_fraction;
};

/// So many points from `range.lower` to `range.upper`, evenly spaced on a scale.
std::vector<double> even_points(const Range& range, Index count, TableAxis::Scale scale);

/// Throws InputError unless every axis has two or more increasing points, every field has a finite
/// value at each node, and the pressure is positive. `source` starts the message.
void require_usable(const EosData& data, const std::string& source);

/// The shift that makes every energy of a table positive, so that it has a logarithm [erg/g]. It
/// changes continuously with the data, and is 0 for an ideal gas.
double energy_shift_for(const EosData& data);

}  // namespace nuboltz
