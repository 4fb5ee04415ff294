#include <nuboltz/mesh/axis_cells.hpp>
#include <nuboltz/mesh/ghosts.hpp>
#include <nuboltz/support/gauss_rule.hpp>

namespace nuboltz {

AxisCells::AxisCells(const Geometry& geometry, Index axis) {
  if (geometry.coordinates() == Coordinates::spherical && axis < 2) {
    kind_ = axis == 0 ? Kind::sphere_radius : Kind::colatitude;
    lengthens_ = {false, axis == 0, true};
  } else if (geometry.coordinates() == Coordinates::cylindrical && axis == 0) {
    kind_ = Kind::cylinder_radius;
    lengthens_ = {false, false, true};
  }
  Faces faces = geometry.faces(axis);
  for (Index layer = 0; layer < margin; ++layer) {
    faces.insert(faces.begin(), faces.front() - extent_of(geometry, axis, -1 - layer).width());
    faces.push_back(faces.back() + extent_of(geometry, axis, geometry.cells(axis) + layer).width());
  }
  for (Index place = 0; place < std::ssize(faces); ++place) {
    edges_.push_back({faces[place], arm_at(faces[place]), {-1, 0}, {-1, 0}});
    if (place > 0) {
      cells_.push_back(cell_between(faces[place - 1], faces[place]));
    }
  }
  for (Index position = 0; position < geometry.cells(axis); ++position) {
    cells_[position + margin].gradient_factor = gradient_factor(position);
  }
  plan_interpolation(geometry, axis);
}

double AxisCells::arm_at(double coordinate) const {
  if (kind_ == Kind::straight) {
    return 1;
  }
  return kind_ == Kind::colatitude ? std::sin(coordinate) : coordinate;
}

double AxisCells::even_at(double coordinate) const {
  if (kind_ == Kind::straight) {
    return coordinate;
  }
  return kind_ == Kind::colatitude ? -std::cos(coordinate) : coordinate * coordinate;
}

AxisCells::Cell AxisCells::cell_between(double lower, double upper) const {
  const auto mean = [&](const auto& function) {
    return gauss_mean(
        lower, upper, [&](double x) { return measure(x); }, function);
  };
  const double middle = (lower + upper) / 2;
  const double centroid = middle + mean([&](double x) { return x - middle; });
  if (kind_ == Kind::straight) {
    return {middle, middle, 1};
  }
  if (kind_ == Kind::colatitude) {
    // The squares of the arm and of the mean cosine add up to 1, so the two can turn vectors.
    const double even = (even_at(lower) + even_at(upper)) / 2;
    return {centroid, even, std::copysign(std::sqrt((1 - even) * (1 + even)), std::sin(middle))};
  }
  const double even = mean([](double x) { return x * x; });
  return {centroid, even, std::copysign(std::sqrt(even), middle)};
}

void AxisCells::plan_interpolation(const Geometry& geometry, Index axis) {
  const Index cells = geometry.cells(axis);
  for (Index face = 1 - margin; face < cells + margin; ++face) {
    const auto plan = [&](Index first, double place, double Cell::*member) {
      const double lower = cell(face + first).*member;
      const double span = cell(face + first + 1).*member - lower;
      return Interpolation{first,
                           std::abs(span) > 1e-13 * std::abs(lower) ? (place - lower) / span : 0};
    };
    const Index side = face == 0 ? lower_side : upper_side;
    const Boundary end =
        face == 0 || face == cells ? geometry.boundary(axis, side) : Boundary::periodic;
    const bool goes_on = end == Boundary::periodic || end == Boundary::reflect;
    const Index inwards = -2 * side;
    Edge& own = edges_[face + margin];
    own.of_scalars = plan(goes_on ? -1 : inwards, even_at(own.coordinate), &Cell::even);
    own.of_vectors =
        plan(goes_on || end == Boundary::regular ? -1 : inwards, own.coordinate, &Cell::centroid);
  }
}

// Along a radius it is that of RadialPoisson.
double AxisCells::spacing(Index face) const {
  const double place = edge(face).coordinate;
  if (kind_ == Kind::colatitude) {
    return (cell(face).even - cell(face - 1).even) / edge(face).arm;
  }
  const double below = width(face - 1);
  const double correction =
      kind_ == Kind::straight
          ? 1
          : (cell_between(place, place + below).even - cell(face - 1).even) / (2 * place * below);
  return correction * (below + width(face)) / 2;
}

double AxisCells::gradient_factor(Index position) const {
  if (kind_ == Kind::straight) {
    return 1;
  }
  const double lower = edge(position).coordinate;
  const double upper = edge(position + 1).coordinate;
  const auto term = [&](double x) { return measure(x) * (even_at(x) - cell(position).even); };
  const double exact = gauss_integral(lower, upper, [&](double x) {
    return measure(x) * (kind_ == Kind::colatitude ? std::sin(x) : 2 * x);
  });
  const double sum = term(upper) - term(lower);
  return sum > 1e-9 * exact ? exact / sum : 1;  // One cell from pole to pole has no faces.
}

}  // namespace nuboltz
