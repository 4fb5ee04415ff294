#include <algorithm>
#include <nuboltz/tables/table_mending.hpp>

namespace nuboltz {
namespace {

/// NaN if too few are finite. Neighbours on both sides give a straight line through the node, so
/// those on one side count only if there are no such.
double mean_of_neighbours(const std::vector<double>& values, const hdf5::Shape& shape, Index node) {
  std::array<double, 2> sums{};  // Of all, and of those that come in pairs.
  std::array<double, 2> counts{};
  double neighbours = 0;
  Index stride = std::ssize(values);
  for (const Index length : shape) {
    stride /= length;
    const Index position = node / stride % length;
    const double below = position > 0 ? values[node - stride] : NAN;
    const double above = position + 1 < length ? values[node + stride] : NAN;
    neighbours += (position > 0 ? 1 : 0) + (position + 1 < length ? 1 : 0);
    for (const double value : {below, above}) {
      for (Index kind = 0; std::isfinite(value) && kind < (std::isfinite(below + above) ? 2 : 1);
           ++kind) {
        sums[kind] += value;
        ++counts[kind];
      }
    }
  }
  if (2 * counts[0] <= neighbours) {
    return NAN;
  }
  return counts[1] > 0 ? sums[1] / counts[1] : sums[0] / counts[0];
}

}  // namespace

std::vector<double> MendingReader::read(const std::string& dataset, const Range& range) {
  const hdf5::Shape shape = file_.shape(dataset);
  std::vector<double> values = file_.read_unchecked(dataset, {hdf5::Shape(shape.size()), shape});
  const std::size_t most = std::max<std::size_t>(10, values.size() / 10000);
  std::vector<std::pair<Index, double>> repairs;
  for (Index node = 0; node < std::ssize(values) && repairs.size() <= most; ++node) {
    if (!std::isfinite(values[node])) {
      repairs.emplace_back(node, mean_of_neighbours(values, shape, node));
    }
  }
  for (const auto& [node, value] : repairs) {
    values[node] = value;
  }
  if (repairs.size() > most ||
      !std::ranges::all_of(values, [&](double value) { return range.contains(value); })) {
    return file_.read(dataset, range);  // It throws, and names the first bad node.
  }
  if (!repairs.empty()) {
    mended_.push_back(text(repairs.size(), " of ", dataset));
  }
  return values;
}

std::string MendingReader::report() const {
  return mended_.empty() ? ""
                         : "; values that were not finite are mended from their neighbours: " +
                               joined(mended_, ", ");
}

}  // namespace nuboltz
