#pragma once

#include <functional>
#include <nuboltz/support/faces.hpp>

namespace nuboltz {

/// Maps a row of cells onto another: each target is a weighted sum of consecutive sources.
class Resampling {
 public:
  /// Means over the overlaps, which conserve the integral. `measure` is the integral of the
  /// weight up to a position. Each target must overlap a source.
  static Resampling by_overlap(const Faces& source, std::span<const double> target,
                               const std::function<double(double)>& measure);

  /// Linear between the sources' positions, and constant beyond them.
  static Resampling linear(std::span<const double> source, std::span<const double> target);

  /// Each target is a copy of the listed source.
  static Resampling by_copy(const std::vector<Index>& sources);

  /// The sources that any target needs.
  [[nodiscard]] Index first_source() const;
  [[nodiscard]] Index sources() const;
  [[nodiscard]] Index targets() const { return std::ssize(rows_); }

  /// Maps the middle axis of an array [any][sources()][inner].
  [[nodiscard]] std::vector<double> apply(const std::vector<double>& values, Index inner) const;

 private:
  struct Row {
    Index first;
    std::vector<double> weights;
  };

  std::vector<Row> rows_;
};

/// Maps the last axes of an array, one resampling each.
std::vector<double> resampled(std::vector<double> values, const std::vector<Resampling>& axes,
                              Index inner = 1);

/// The same for the logarithm of positive values.
std::vector<double> resampled_in_logarithm(std::vector<double> values,
                                           const std::vector<Resampling>& axes);

std::vector<double> midpoints(std::span<const double> faces);

}  // namespace nuboltz
