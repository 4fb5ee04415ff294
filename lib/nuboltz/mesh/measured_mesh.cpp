#include <nuboltz/mesh/measured_mesh.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz {
namespace {

Geometry scaled_geometry(const Geometry& geometry, double factor) {
  std::vector<Faces> faces = geometry.active_faces();
  BoundaryRequests boundaries{};
  for (Index axis = 0; axis < geometry.dimension(); ++axis) {
    faces[axis] = scaled_faces(faces[axis], is_angle(geometry.coordinates(), axis) ? 1 : factor);
    boundaries[axis] = {geometry.boundary(axis, lower_side), geometry.boundary(axis, upper_side)};
  }
  return {geometry.coordinates(), faces, boundaries};
}

}  // namespace

MeasuredMesh::MeasuredMesh(const Mesh& original, double factor)
    : mesh_(original.comm(), scaled_geometry(original.geometry(), factor), AxisCells::margin,
            original.ownership(), original.forest()) {
  for (Index entry = 0; entry < 3 * mesh_.forest().levels; ++entry) {
    axes_.emplace_back(mesh_.geometry_at(entry / 3), entry % 3);
  }
  for (Index cell = 0; cell < own_cells(); ++cell) {
    places_.push_back(place_in(mesh_.geometry_of(cell),
                               std::span(axes_).subspan(3 * mesh_.level(cell)).first<3>(),
                               mesh_.index(cell)));
  }
}

double copies_of(const Geometry& geometry) {
  double copies = 1;
  for (Index axis = 0; axis < geometry.dimension(); ++axis) {
    const Faces& faces = geometry.faces(axis);
    if (is_angle(geometry.coordinates(), axis)) {
      copies *= axis == 2 ? 2 * constants::pi / (faces.back() - faces.front())
                          : 2 / (std::cos(faces.front()) - std::cos(faces.back()));
    } else if ((faces.front() == 0 && geometry.boundary(axis, lower_side) == Boundary::reflect) ||
               (faces.back() == 0 && geometry.boundary(axis, upper_side) == Boundary::reflect)) {
      copies *= 2;
    }
  }
  return copies;
}

CellPlace place_in(const Geometry& geometry, std::span<const AxisCells, 3> axes,
                   const CellIndex& index) {
  CellPlace place{geometry.cell(index), {1, 1, 1}, {}, unit_matrix, {}, {}};
  Vector3 along{};  // The position, along the mesh axes.
  for (Index axis = 0; axis < 3; ++axis) {
    const AxisCells::Cell& own = axes[axis].cell(index[axis]);
    for (Index other = 0; other < 3; ++other) {
      place.levers[other] *= axes[axis].lengthens(other) ? own.arm : 1;
    }
    along[axis] =
        axis < geometry.dimension() && !is_angle(geometry.coordinates(), axis) ? own.centroid : 0;
  }
  if (geometry.coordinates() != Coordinates::cartesian) {
    const AxisCells::Cell& band = axes[1].cell(index[1]);
    const bool is_spherical = geometry.coordinates() == Coordinates::spherical;
    const double sine = is_spherical ? band.arm : 1;
    const double cosine = is_spherical ? -band.even : 0;
    const double azimuth = geometry.dimension() == 3 ? axes[2].cell(index[2]).centroid : 0;
    const double x = std::cos(azimuth);
    const double y = std::sin(azimuth);
    place.axes = {{{x * sine, x * cosine, -y},
                   {y * sine, y * cosine, x},
                   is_spherical ? Vector3{cosine, -sine, 0} : Vector3{0, 1, 0}}};
  }
  place.position = times(place.axes, along);
  const double radius = std::sqrt(dot(along, along));
  for (Index axis = 0; axis < 3; ++axis) {
    place.outwards[axis] = radius > 0 ? along[axis] / radius : 0;
  }
  if (allows_rotation(geometry)) {
    place.rotation = geometry.coordinates() == Coordinates::cartesian
                         ? Vector3{-along[1], along[0], 0}
                         : Vector3{0, 0, place.levers[2]};
  }
  return place;
}

bool allows_rotation(const Geometry& geometry) {
  const bool is_cartesian = geometry.coordinates() == Coordinates::cartesian;
  bool allows = !is_cartesian || geometry.dimension() > 1;
  for (Index face = 0; face < 2 * geometry.dimension(); ++face) {
    const Boundary wall = geometry.boundary(face / 2, face % 2);
    const bool is_across = is_cartesian ? face < 4 : face >= 4;
    allows =
        allows &&
        !(is_across && (wall == Boundary::reflect || (is_cartesian && wall == Boundary::periodic)));
  }
  return allows;
}

bool has_centre(const Geometry& geometry) {
  if (geometry.coordinates() == Coordinates::spherical) {
    return true;
  }
  for (Index axis = 0; axis < (geometry.coordinates() == Coordinates::cartesian ? 3 : 2); ++axis) {
    if (axis >= geometry.dimension() || geometry.boundary(axis, lower_side) == Boundary::periodic ||
        geometry.faces(axis).front() > 0 || geometry.faces(axis).back() < 0) {
      return false;
    }
  }
  return true;
}

Vector3 rotation_at(const Mesh& mesh, const Face& face) {
  const Geometry& geometry = mesh.geometry_of(face.cell);
  const auto at = [&](Index axis) {
    const Index position = mesh.index(face.cell)[axis];
    return axis == face.axis ? geometry.faces(axis)[position + face.side]
                             : geometry.centroid(axis, position);
  };
  if (!allows_rotation(geometry)) {
    return {};
  }
  if (geometry.coordinates() == Coordinates::cartesian) {
    return {-at(1), at(0), 0};
  }
  return {0, 0, at(0) * (geometry.coordinates() == Coordinates::spherical ? std::sin(at(1)) : 1)};
}

void MeasuredMesh::blend(double* values, Index per_cell, bool is_bounded) const {
  for (Index cell = own_cells(); const Ghost& ghost : mesh_.ghosts()) {
    for (Index entry = 0; entry < per_cell && !ghost.blend.empty(); ++entry) {
      double sum = 0;
      double least = Range::unbounded;
      double most = -Range::unbounded;
      for (const auto& [source, weight] : ghost.blend) {
        const double value = values[source * per_cell + entry];
        sum += weight * value;
        least = std::min(least, value);
        most = std::max(most, value);
      }
      values[cell * per_cell + entry] = is_bounded ? std::clamp(sum, least, most) : sum;
    }
    ++cell;
  }
}

void MeasuredMesh::extend(std::vector<double>& scalars) const {
  extend(scalars, [](double& /*scalar*/, const Flips& /*flips*/) {});
}

void MeasuredMesh::extend(std::vector<Vector3>& vectors) const { extend(vectors, flip_vector); }

template <class ValueOf>
std::array<double, 2> MeasuredMesh::on_faces(Index cell, Index axis,
                                             AxisCells::Interpolation AxisCells::Edge::*rule,
                                             const ValueOf& value_of) const {
  const AxisCells& row = axis_of(cell, axis);
  const Index position = mesh_.index(cell)[axis];
  const Vector3 values{value_of(mesh_.neighbour(cell, axis, lower_side)), value_of(cell),
                       value_of(mesh_.neighbour(cell, axis, upper_side))};
  return {(row.edge(position).*rule).of(&values[1]), (row.edge(position + 1).*rule).of(&values[2])};
}

Vector3 MeasuredMesh::gradient(const std::vector<double>& scalars, Index cell) const {
  Vector3 slopes{};
  for (Index axis = 0; axis < mesh_.dimension(); ++axis) {
    const auto [lower, upper] = on_faces(cell, axis, &AxisCells::Edge::of_scalars,
                                         [&](Index other) { return scalars[other]; });
    slopes[axis] = (upper - lower) / (axis_of(cell, axis).width(mesh_.index(cell)[axis]) *
                                      place(cell).flat.scale[axis]);
  }
  return slopes;
}

Matrix3 MeasuredMesh::gradient(const std::vector<Vector3>& vectors, Index cell) const {
  const CellGeometry& flat = place(cell).flat;
  Matrix3 slopes{};
  for (Index axis = 0; axis < 3; ++axis) {
    const double length = axis_of(cell, axis).width(mesh_.index(cell)[axis]) * flat.scale[axis];
    for (Index component = 0; component < 3; ++component) {
      if (axis < mesh_.dimension()) {
        const auto [lower, upper] =
            on_faces(cell, axis, &AxisCells::Edge::of_vectors,
                     [&](Index other) { return vectors[other][component]; });
        slopes[axis][component] += (upper - lower) / length;
      }
      // The axes turn.
      slopes[axis][axis] += flat.curvature[component][axis] * vectors[cell][component];
      slopes[axis][component] -= flat.curvature[component][axis] * vectors[cell][axis];
    }
  }
  return slopes;
}

double MeasuredMesh::flux_out(const std::vector<Vector3>& vectors, Index cell) const {
  double sum = 0;
  for (Index axis = 0; axis < mesh_.dimension(); ++axis) {
    const std::array<double, 2> values =
        on_faces(cell, axis, &AxisCells::Edge::of_vectors,
                 [&](Index other) { return vectors[other][axis]; });
    for (const Index side : {lower_side, upper_side}) {
      if (const Face face{cell, axis, side}; !mesh_.is_on_wall(face)) {
        sum += face.outward() * place(cell).flat.area[axis][side] * values[side];
      }
    }
  }
  return sum;
}

}  // namespace nuboltz
