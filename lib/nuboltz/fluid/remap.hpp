#pragma once

#include <nuboltz/fluid/shells.hpp>

namespace nuboltz {

/// Moves values conservatively between two rows of shells that fill the same space.
///
/// Each overlap of an old and a new cell has a weight, at first its flat volume. Within an old cell
/// a value per unit of weight is linear in radius, and stays between those of the neighbours.
/// Arrays are [cell][any number of values].
class Remap {
 public:
  /// Throws Error unless the first and last faces agree.
  Remap(const Shells& from, const Shells& to);

  /// The same overlaps, whose weights are their shares of a positive total per old cell. With the
  /// mass, say, Ye then keeps its bounds while the electrons are conserved.
  [[nodiscard]] Remap weighted_by(std::span<const double> totals) const;

  /// The same overlaps with their weights times r, for what vanishes at the centre.
  [[nodiscard]] Remap weighted_by_radius() const;

  /// The same overlaps, with weights that lie a share of the way to those of another weighting.
  [[nodiscard]] Remap towards(const Remap& other, double share) const;

  /// Maps values per unit of weight, such as densities.
  [[nodiscard]] std::vector<double> means(std::span<const double> values) const;

  /// Maps amounts per cell, keeping their sums.
  [[nodiscard]] std::vector<double> totals(std::span<const double> amounts) const;

 private:
  struct Overlap {
    Index from;
    Index to;
    double weight;
    double radius;  ///< The radius of its centroid.
  };

  void sum_overlaps();
  [[nodiscard]] Index values_per_cell(std::span<const double> values) const;
  [[nodiscard]] std::vector<double> per_weight(std::span<const double> amounts) const;

  /// One of the `count` values per cell, reconstructed in an overlap.
  [[nodiscard]] double value_in(const Overlap& overlap, const double* values, Index count) const;

  Faces old_faces_;
  std::vector<Overlap> overlaps_;
  std::vector<double> old_weights_;
  std::vector<double> old_centroids_;
  std::vector<double> new_weights_;
};

}  // namespace nuboltz
