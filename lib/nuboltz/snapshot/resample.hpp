#pragma once

#include <functional>
#include <nuboltz/support/faces.hpp>
#include <optional>

namespace nuboltz {

/// Maps a row of cells onto another: each target is a weighted sum of a few sources.
class Resampling {
 public:
  /// Means over the overlaps, which conserve the integral. Within a source the values have a
  /// limited slope, so finer cells get neither a staircase nor a new extremum. `measure` is the
  /// integral of the weight up to a position. Each target must overlap a source.
  static Resampling by_overlap(const Faces& source, std::span<const double> target,
                               const std::function<double(double)>& measure);

  /// Linear between the sources' positions, and constant beyond them.
  static Resampling linear(std::span<const double> source, std::span<const double> target);

  /// Each target is a copy of the listed source.
  static Resampling by_copy(const std::vector<Index>& sources);

  /// Adds targets that are 0.
  void pad(Index targets) {
    rows_.resize(rows_.size() + targets, Row{{rows_.back().back().source, 0}});
  }

  /// The sources that any target needs.
  [[nodiscard]] Index first_source() const { return reach().first; }
  [[nodiscard]] Index sources() const { return reach().second - reach().first; }
  [[nodiscard]] Index targets() const { return std::ssize(rows_); }

  /// Maps the middle axis of an array [any][sources()][inner]. An `importance` of the same shape
  /// weights the means, unless it vanishes.
  [[nodiscard]] std::vector<double> apply(const std::vector<double>& values, Index inner,
                                          const std::vector<double>& importance = {}) const;

  /// Whether it leaves the values that it needs as they are.
  [[nodiscard]] bool is_identity() const;

 private:
  struct Part {
    Index source;
    double weight;

    /// For part of a cell: what turns the central, backward and forward differences into the step
    /// from the cell's mean. The smallest step is taken.
    std::optional<Vector3> slopes{};

    [[nodiscard]] double value(const double* mean, Index stride) const;
  };
  using Row = std::vector<Part>;

  [[nodiscard]] std::pair<Index, Index> reach() const;

  std::vector<Row> rows_;
};

/// Maps the last axes of an array, one resampling each.
std::vector<double> resampled(std::vector<double> values, const std::vector<Resampling>& axes,
                              Index inner = 1, std::vector<double> importance = {});

/// The same for the logarithm of positive values.
std::vector<double> resampled_in_logarithm(std::vector<double> values,
                                           const std::vector<Resampling>& axes);

std::vector<double> midpoints(std::span<const double> faces);

}  // namespace nuboltz
