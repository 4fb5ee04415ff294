#include <algorithm>
#include <nuboltz/fluid/remap.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {

Remap::Remap(const Shells& from, const Shells& to) : old_faces_(from.faces) {
  if (from.faces.front() != to.faces.front() || from.faces.back() != to.faces.back() ||
      from.is_planar != to.is_planar) {
    throw Error("a new mesh must fill the same space as the old one");
  }
  double lower = from.faces.front();
  for (Index source = 0, target = 0; source < from.cells();) {
    const double upper = std::min(from.faces[source + 1], to.faces[target + 1]);
    overlaps_.push_back({source, target, from.volume(lower, upper),
                         from.mean(lower, upper, [](double r) { return r; })});
    source += upper == from.faces[source + 1] ? 1 : 0;
    target += upper == to.faces[target + 1] ? 1 : 0;
    lower = upper;
  }
  sum_overlaps();
}

void Remap::sum_overlaps() {
  old_weights_.assign(overlaps_.back().from + 1, 0);
  old_centroids_.assign(overlaps_.back().from + 1, 0);
  new_weights_.assign(overlaps_.back().to + 1, 0);
  for (const Overlap& overlap : overlaps_) {
    old_weights_[overlap.from] += overlap.weight;
    new_weights_[overlap.to] += overlap.weight;
  }
  for (const Overlap& overlap : overlaps_) {
    old_centroids_[overlap.from] += overlap.weight / old_weights_[overlap.from] * overlap.radius;
  }
}

double Remap::value_in(const Overlap& overlap, const double* values, Index count) const {
  const Index cell = overlap.from;
  const double mean = values[cell * count];
  if (cell == 0 || cell + 1 == std::ssize(old_weights_)) {
    return mean;
  }
  const double below = mean - values[(cell - 1) * count];
  const double above = values[(cell + 1) * count] - mean;
  if (below * above <= 0) {
    return mean;
  }
  const double centroid = old_centroids_[cell];
  const double slope =
      std::min({std::abs(below + above) / (old_centroids_[cell + 1] - old_centroids_[cell - 1]),
                std::abs(below) / (centroid - old_faces_[cell]),
                std::abs(above) / (old_faces_[cell + 1] - centroid)});
  return mean + std::copysign(slope, above) * (overlap.radius - centroid);
}

Index Remap::values_per_cell(std::span<const double> values) const {
  if (values.size() % old_weights_.size() != 0) {
    throw Error("cannot remap ", values.size(), " values from ", old_weights_.size(), " cells");
  }
  return std::ssize(values) / std::ssize(old_weights_);
}

std::vector<double> Remap::per_weight(std::span<const double> amounts) const {
  const Index count = values_per_cell(amounts);
  std::vector<double> values(amounts.size());
  for (Index entry = 0; entry < std::ssize(values); ++entry) {
    values[entry] = amounts[entry] / old_weights_[entry / count];
  }
  return values;
}

Remap Remap::weighted_by(std::span<const double> totals) const {
  const std::vector<double> values = per_weight(totals);
  Remap result = *this;
  for (Overlap& overlap : result.overlaps_) {
    overlap.weight *= value_in(overlap, values.data(), 1);
  }
  result.sum_overlaps();
  return result;
}

Remap Remap::weighted_by_radius() const {
  Remap result = *this;
  for (Overlap& overlap : result.overlaps_) {
    overlap.weight *= overlap.radius;
  }
  result.sum_overlaps();
  return result;
}

Remap Remap::towards(const Remap& other, double share) const {
  Remap result = *this;
  for (std::size_t overlap = 0; overlap < overlaps_.size(); ++overlap) {
    result.overlaps_[overlap].weight =
        std::lerp(overlaps_[overlap].weight, other.overlaps_[overlap].weight, share);
  }
  result.sum_overlaps();
  return result;
}

std::vector<double> Remap::means(std::span<const double> values) const {
  const Index count = values_per_cell(values);
  std::vector<double> result(new_weights_.size() * count);
  for (const Overlap& overlap : overlaps_) {
    const double share = overlap.weight / new_weights_[overlap.to];
    for (Index entry = 0; entry < count; ++entry) {
      result[overlap.to * count + entry] += share * value_in(overlap, &values[entry], count);
    }
  }
  return result;
}

std::vector<double> Remap::totals(std::span<const double> amounts) const {
  const Index count = values_per_cell(amounts);
  std::vector<double> result = means(per_weight(amounts));
  for (Index entry = 0; entry < std::ssize(result); ++entry) {
    result[entry] *= new_weights_[entry / count];
  }
  return result;
}

}  // namespace nuboltz
