#include <algorithm>
#include <cmath>
#include <nuboltz/io/resample.hpp>
#include <numeric>

namespace nuboltz {

Resampling Resampling::by_overlap(const Faces& source, std::span<const double> target,
                                  const std::function<double(double)>& measure) {
  Resampling result;
  for (std::size_t cell = 0; cell + 1 < target.size(); ++cell) {
    Row row{locate(source, target[cell]), {}};
    for (Index part = row.first; part < cell_count(source) && source[part] < target[cell + 1];
         ++part) {
      row.weights.push_back(measure(std::min(source[part + 1], target[cell + 1])) -
                            measure(std::max(source[part], target[cell])));
    }
    const double total = std::accumulate(row.weights.begin(), row.weights.end(), 0.0);
    for (double& weight : row.weights) {
      weight /= total;
    }
    if (!(total > 0)) {  // A sliver that lies outside the source by its rounding.
      row.weights = {1};
    }
    result.rows_.push_back(row);
  }
  return result;
}

Resampling Resampling::linear(std::span<const double> source, std::span<const double> target) {
  Resampling result;
  for (const double position : target) {
    if (position <= source.front() || position >= source.back()) {
      result.rows_.push_back({position <= source.front() ? 0 : std::ssize(source) - 1, {1}});
      continue;
    }
    const Index below = locate(source, position);
    const double share = (position - source[below]) / (source[below + 1] - source[below]);
    result.rows_.push_back({below, {1 - share, share}});
  }
  return result;
}

Resampling Resampling::by_copy(const std::vector<Index>& sources) {
  Resampling result;
  for (const Index source : sources) {
    result.rows_.push_back({source, {1}});
  }
  return result;
}

Index Resampling::first_source() const { return std::ranges::min(rows_, {}, &Row::first).first; }

Index Resampling::sources() const {
  Index end = 0;
  for (const Row& row : rows_) {
    end = std::max(end, row.first + std::ssize(row.weights));
  }
  return end - first_source();
}

std::vector<double> Resampling::apply(const std::vector<double>& values, Index inner) const {
  const Index first = first_source();
  const Index stride = sources() * inner;
  std::vector<double> result(values.size() / stride * targets() * inner);
  double* target = result.data();
  for (Index start = 0; start < std::ssize(values); start += stride) {
    for (const Row& row : rows_) {
      const double* source = &values[start + (row.first - first) * inner];
      for (const double weight : row.weights) {
        for (Index entry = 0; entry < inner; ++entry) {
          target[entry] += weight * source[entry];
        }
        source += inner;
      }
      target += inner;
    }
  }
  return result;
}

std::vector<double> resampled(std::vector<double> values, const std::vector<Resampling>& axes,
                              Index inner) {
  for (Index axis = std::ssize(axes) - 1; axis >= 0; --axis) {
    values = axes[axis].apply(values, inner);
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
