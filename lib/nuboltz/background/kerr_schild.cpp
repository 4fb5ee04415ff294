#include <nuboltz/background/kerr_schild.hpp>
#include <nuboltz/spacetime/coordinate_basis.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

/// x, y and z of a cylindrical or Cartesian place. A cylinder's lies at the azimuth 0.
Vector3 cartesian_place(Coordinates coordinates, const Vector3& place) {
  return coordinates == Coordinates::cylindrical ? Vector3{place[0], 0, place[1]} : place;
}

double kerr_radius(const KerrHole& hole, Coordinates coordinates, const Vector3& place) {
  if (coordinates == Coordinates::spherical) {
    return place[0];
  }
  const Vector3 point = cartesian_place(coordinates, place);
  const double a = hole.spin * hole.mass;
  const double half = (dot(point, point) - a * a) / 2;
  return std::sqrt(half + std::hypot(half, a * point[2]));
}

void require_axes_for_hole(const KerrHole& hole, const Geometry& geometry) {
  Index needed = geometry.coordinates() == Coordinates::cartesian ? 3 : 2;
  needed = geometry.coordinates() == Coordinates::spherical && hole.spin == 0 ? 1 : needed;
  if (geometry.dimension() < needed) {
    throw InputError("-black_hole_mass: in ", name_of(coordinate_choices(), geometry.coordinates()),
                     " coordinates this black hole needs ", needed, " axes, but -mesh_cells has ",
                     geometry.dimension());
  }
}

/// Whether the cell reaches the origin, so that a hole smaller than the cells still swallows.
bool touches_origin(const Geometry& geometry, const CellIndex& index) {
  bool touches = true;
  for (Index axis = 0; axis < geometry.dimension(); ++axis) {
    const Faces& faces = geometry.faces(axis);
    touches = touches && (is_angle(geometry.coordinates(), axis) ||
                          (faces[index[axis]] <= 0 && faces[index[axis] + 1] >= 0));
  }
  return touches;
}

}  // namespace

// The metric is that of flat space plus strength l l, for the ingoing null covector l = (1, ray).
KerrPoint::KerrPoint(const KerrHole& hole, Coordinates coordinates, const Vector3& place)
    : radius(kerr_radius(hole, coordinates, place)) {
  const double a = hole.spin * hole.mass;
  const auto [x, y, z] = cartesian_place(coordinates, place);
  const bool is_spherical = coordinates == Coordinates::spherical;
  cosine = is_spherical ? std::cos(place[1]) : z / radius;
  const double square = radius * radius + a * a * cosine * cosine;
  const double strength = 2 * hole.mass * radius / square;
  const double spheroid = radius * radius + a * a;
  Matrix3 metric = unit_matrix;
  Vector3 ray{(radius * x + a * y) / spheroid, (radius * y - a * x) / spheroid, cosine};
  Vector3 raised = ray;
  Vector3 around{-y, x, 0};
  if (is_spherical) {
    const double sine = std::sin(place[1]);
    ray = {1, 0, -a * sine / radius};
    raised = {1, 0, 0};
    around = {0, 0, radius * sine};
    metric = {{{1, 0, ray[2]},
               {0, square / (radius * radius), 0},
               {ray[2], 0, spheroid / (radius * radius)}}};
  } else if (coordinates == Coordinates::cylindrical) {
    raised = ray = {ray[0], ray[2], ray[1]};
    around = {0, 0, x};
  }
  for (Index entry = 0; entry < 9; ++entry) {
    metric[entry / 3][entry % 3] += strength * ray[entry / 3] * ray[entry % 3];
  }
  if (!set_spatial_metric(metric, frame)) {
    throw InputError("-black_hole_mass: the metric is singular at ", joined(place, ","));
  }
  frame.lapse = 1 / std::sqrt(1 + strength);
  frame.shift = in_triad(frame, raised);
  for (double& component : frame.shift) {
    component *= strength / (1 + strength);
  }
  rotation = in_triad(frame, around);
}

Vector3 KerrPoint::orbit_velocity(double angular_velocity) const {
  Vector3 velocity{};
  for (Index axis = 0; axis < 3; ++axis) {
    velocity[axis] = (frame.shift[axis] + angular_velocity * rotation[axis]) / frame.lapse;
  }
  return velocity;
}

Vector3 middle_of(const Geometry& geometry, const CellIndex& index) {
  return {midpoint(geometry.faces(0), index[0]), midpoint(geometry.faces(1), index[1]),
          midpoint(geometry.faces(2), index[2])};
}

Frame kerr_schild_frame(const KerrHole& hole, const Geometry& geometry, const CellIndex& index) {
  require_axes_for_hole(hole, geometry);
  // A spherical mesh usually has its own wall inside the horizon.
  const double deep = geometry.coordinates() == Coordinates::spherical ? 0.5 : 0.75;
  const Vector3 place = middle_of(geometry, index);
  if (kerr_radius(hole, geometry.coordinates(), place) < deep * hole.horizon() ||
      touches_origin(geometry, index)) {
    return {.is_excised = true};
  }
  return KerrPoint(hole, geometry.coordinates(), place).frame;
}

}  // namespace nuboltz
