#include <algorithm>
#include <cmath>
#include <nuboltz/petsc/quadrature.hpp>
#include <nuboltz/snapshot/resample.hpp>

namespace nuboltz {

namespace {

/// The mean position between two others, by parts.
double centre_of(double lower, double upper, const std::function<double(double)>& measure) {
  static const GaussRule rule(10);
  const double total = measure(upper) - measure(lower);
  double centre = upper;
  for (const QuadratureNode& node : rule.on(lower, upper)) {
    centre -= total > 0 ? node.weight * (measure(node.position) - measure(lower)) / total : 0;
  }
  return std::clamp(centre, lower, upper);
}

}  // namespace

Resampling Resampling::by_overlap(const Faces& source, std::span<const double> target,
                                  const std::function<double(double)>& measure) {
  const auto centre = [&](Index cell) {
    return centre_of(source[cell], source[cell + 1], measure);
  };
  const auto part_of = [&](Index cell, double lower, double upper) {
    Part part{cell, measure(upper) - measure(lower)};
    if (cell > 0 && cell + 1 < cell_count(source) &&
        (lower > source[cell] || upper < source[cell + 1])) {
      const double own = centre(cell);
      const double offset = centre_of(lower, upper, measure) - own;
      part.slopes = {offset / (centre(cell + 1) - centre(cell - 1)), offset / (own - source[cell]),
                     offset / (source[cell + 1] - own)};
    }
    return part;
  };
  Resampling result;
  for (std::size_t cell = 0; cell + 1 < target.size(); ++cell) {
    const Index first = locate(source, target[cell]);
    Row row;
    double total = 0;
    for (Index part = first; part < cell_count(source) && source[part] < target[cell + 1]; ++part) {
      row.push_back(part_of(part, std::max(source[part], target[cell]),
                            std::min(source[part + 1], target[cell + 1])));
      total += row.back().weight;
    }
    for (Part& part : row) {
      part.weight /= total;
    }
    // A sliver may lie outside the source by its rounding.
    result.rows_.push_back(total > 0 ? row : Row{{first, 1}});
  }
  return result;
}

Resampling Resampling::linear(std::span<const double> source, std::span<const double> target) {
  Resampling result;
  for (const double position : target) {
    if (position <= source.front() || position >= source.back()) {
      result.rows_.push_back(Row{{position <= source.front() ? 0 : std::ssize(source) - 1, 1}});
      continue;
    }
    const Index below = locate(source, position);
    const double share = (position - source[below]) / (source[below + 1] - source[below]);
    result.rows_.push_back(Row{{below, 1 - share}, {below + 1, share}});
  }
  return result;
}

Resampling Resampling::by_copy(const std::vector<Index>& sources) {
  Resampling result;
  for (const Index source : sources) {
    result.rows_.push_back(Row{{source, 1}});
  }
  return result;
}

std::pair<Index, Index> Resampling::reach() const {
  std::pair<Index, Index> ends{rows_.front().front().source, 0};
  for (const Row& row : rows_) {
    for (const Part& part : row) {
      const Index margin = part.slopes ? 1 : 0;
      ends = {std::min(ends.first, part.source - margin),
              std::max(ends.second, part.source + margin + 1)};
    }
  }
  return ends;
}

bool Resampling::is_identity() const {
  Index source = first_source();
  return sources() == targets() && std::ranges::all_of(rows_, [&](const Row& row) {
           return row.size() == 1 && row[0].source == source++ && row[0].weight == 1 &&
                  !row[0].slopes;
         });
}

double Resampling::Part::value(const double* mean, Index stride) const {
  if (!slopes) {
    return *mean;
  }
  const double behind = *mean - mean[-stride];
  const double ahead = mean[stride] - *mean;
  const auto [least, most] =
      std::minmax({(*slopes)[0] * (behind + ahead), (*slopes)[1] * behind, (*slopes)[2] * ahead});
  return *mean + std::clamp(0.0, least, most);
}

std::vector<double> Resampling::apply(const std::vector<double>& values, Index inner,
                                      const std::vector<double>& importance) const {
  const Index first = first_source();
  const Index stride = sources() * inner;
  std::vector<double> result;
  result.reserve(values.size() / stride * targets() * inner);
  const auto mean_over = [&](const Row& row, Index origin) {
    double plain = 0;
    double weighted = 0;
    double total = 0;
    for (const Part& part : row) {
      const Index place = origin + part.source * inner;
      const double value = part.value(&values[place], inner);
      const double weight = importance.empty() ? 0 : part.weight * importance[place];
      plain += part.weight * value;
      weighted += weight * value;
      total += weight;
    }
    return total > 0 && row.size() > 1 ? weighted / total : plain;
  };
  for (Index start = 0; start < std::ssize(values); start += stride) {
    for (const Row& row : rows_) {
      for (Index entry = 0; entry < inner; ++entry) {
        result.push_back(mean_over(row, start + entry - first * inner));
      }
    }
  }
  return result;
}

std::vector<double> resampled(std::vector<double> values, const std::vector<Resampling>& axes,
                              Index inner, std::vector<double> importance) {
  for (Index axis = std::ssize(axes) - 1; axis >= 0; --axis) {
    if (!axes[axis].is_identity()) {
      values = axes[axis].apply(values, inner, importance);
      importance = axes[axis].apply(importance, inner);
    }
    inner *= axes[axis].targets();
  }
  return values;
}

std::vector<double> resampled_in_logarithm(std::vector<double> values,
                                           const std::vector<Resampling>& axes) {
  std::ranges::transform(values, values.begin(), [](double value) { return std::log(value); });
  values = resampled(std::move(values), axes);
  std::ranges::transform(values, values.begin(), [](double value) { return std::exp(value); });
  return values;
}

std::vector<double> midpoints(std::span<const double> faces) {
  std::vector<double> result;
  for (std::size_t cell = 0; cell + 1 < faces.size(); ++cell) {
    result.push_back((faces[cell] + faces[cell + 1]) / 2);
  }
  return result;
}

}  // namespace nuboltz
