#include <algorithm>
#include <cmath>
#include <nuboltz/microphysics/table_axis.hpp>

namespace nuboltz {
namespace {

constexpr double axis_rounding = 1e-6;

}  // namespace

TableStencil AxisPlace::stencil() const {
  if (fraction == 0) {
    return {{node, 1}};
  }
  return {{node, 1 - fraction}, {node + 1, fraction}};
}

TableStencil stencil_product(const TableStencil& slow, const TableStencil& fast, Index fast_nodes) {
  TableStencil product;
  product.reserve(slow.size() * fast.size());
  for (const TableCorner& outer : slow) {
    for (const TableCorner& inner : fast) {
      product.push_back({outer.node * fast_nodes + inner.node, outer.weight * inner.weight});
    }
  }
  return product;
}

TableAxis::TableAxis(std::vector<double> points, Scale scale)
    : points_(std::move(points)), scale_(scale) {}

bool TableAxis::is_below(double value) const {
  return value < points_.front() - axis_rounding * std::abs(points_.front());
}

bool TableAxis::is_above(double value) const {
  return value > points_.back() + axis_rounding * std::abs(points_.back());
}

double TableAxis::nearest(double value) const {
  return std::clamp(value, points_.front(), points_.back());
}

AxisPlace TableAxis::place(double value) const {
  value = nearest(value);
  const Index node = std::ranges::upper_bound(points_, value) - points_.begin() - 1;
  if (node == size() - 1) {
    return {node, 0};
  }
  const double lower = points_[node];
  const double upper = points_[node + 1];
  const double fraction = scale_ == Scale::linear
                              ? (value - lower) / (upper - lower)
                              : std::log(value / lower) / std::log(upper / lower);
  return fraction < 1 ? AxisPlace{node, fraction} : AxisPlace{node + 1, 0};
}

}  // namespace nuboltz
