#include <cmath>
#include <nuboltz/mesh/angle_ends.hpp>
#include <nuboltz/mesh/geometry.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

using constants::pi;

bool is_radius(Coordinates coordinates, Index axis) {
  return axis == 0 && coordinates != Coordinates::cartesian;
}

bool is_colatitude(Coordinates coordinates, Index axis) {
  return axis == 1 && coordinates == Coordinates::spherical;
}

/// Exactly zero at both poles.
double sine(double theta) { return std::sin(std::min(theta, pi - theta)); }

}  // namespace

const Choices<Coordinates>& coordinate_choices() {
  static const Choices<Coordinates> choices{{"cartesian", Coordinates::cartesian},
                                            {"cylindrical", Coordinates::cylindrical},
                                            {"spherical", Coordinates::spherical}};
  return choices;
}

const Choices<Boundary>& boundary_choices() {
  static const Choices<Boundary> choices{
      {"vacuum", Boundary::vacuum},     {"reflect", Boundary::reflect},
      {"periodic", Boundary::periodic}, {"copy", Boundary::copy},
      {"inflow", Boundary::inflow},     {"regular", Boundary::regular}};
  return choices;
}

const char* axis_name(Coordinates coordinates, Index axis) {
  constexpr std::array<std::array<const char*, 3>, 3> names{
      {{"x", "y", "z"}, {"R", "z", "phi"}, {"r", "theta", "phi"}}};
  return names[static_cast<Index>(coordinates)][axis];
}

bool is_angle(Coordinates coordinates, Index axis) {
  return is_colatitude(coordinates, axis) || (axis == 2 && coordinates != Coordinates::cartesian);
}

Faces symmetry_faces(Coordinates coordinates, Index axis) {
  if (is_angle(coordinates, axis)) {
    return {0, is_colatitude(coordinates, axis) ? pi : 2 * pi};
  }
  return {-0.5, 0.5};
}

double polar_centroid(double lower, double upper) {
  const double half = (upper - lower) / 2;
  return lower + half + (1 - half / std::tan(half)) / std::tan(lower + half);
}

double volume_coordinate(Coordinates coordinates, Index axis, double position) {
  if (is_radius(coordinates, axis)) {
    return std::pow(position, coordinates == Coordinates::spherical ? 3 : 2);
  }
  return is_colatitude(coordinates, axis) ? -std::cos(position) : position;
}

Geometry::Geometry(Coordinates coordinates, const std::vector<Faces>& faces,
                   const BoundaryRequests& boundaries)
    : coordinates_(coordinates), dimension_(std::ssize(faces)) {
  if (dimension_ < 1 || dimension_ > 3) {
    throw InputError("the mesh has ", dimension_, " axes, expected 1, 2 or 3");
  }
  for (Index axis = 0; axis < 3; ++axis) {
    faces_[axis] = axis < dimension_ ? faces[axis] : symmetry_faces(coordinates, axis);
    validate_axis(axis);
    find_equal_width(axis);
    choose_boundaries(axis, boundaries[axis]);
  }
}

void Geometry::validate_axis(Index axis) {
  Faces& faces = faces_[axis];
  const std::string name = text("the mesh along ", axis_name(coordinates_, axis));
  if (is_angle(coordinates_, axis) && is_increasing(faces)) {
    const bool is_theta = is_colatitude(coordinates_, axis);
    if (const std::string moved = is_theta ? snap_colatitudes(faces) : snap_azimuths(faces);
        !moved.empty()) {
      notes_.push_back(text("the faces along ", axis_name(coordinates_, axis), " ", moved));
    }
    const double end = is_theta ? pi : faces.front() + 2 * pi;
    if (faces.back() > end) {
      throw InputError(name, " ends at ", faces.back(), " radians, expected at most ", end);
    }
  }
  if (!is_increasing(faces)) {
    throw InputError(name, " must have finite faces that strictly increase");
  }
  if ((is_radius(coordinates_, axis) || is_colatitude(coordinates_, axis)) && faces.front() < 0) {
    throw InputError(name, " starts at ", faces.front(), ", expected 0 or more");
  }
}

void Geometry::find_equal_width(Index axis) {
  const Faces& faces = faces_[axis];
  const double width = (faces.back() - faces.front()) / static_cast<double>(cells(axis));
  const double round_off = 1e-15 * std::max(std::abs(faces.front()), std::abs(faces.back()));
  const bool is_equal =
      std::ranges::adjacent_find(faces, [&](double lower, double upper) {
        return std::abs(upper - lower - width) > std::min(round_off, 1e-9 * width);
      }) == faces.end();
  const bool is_straight = !is_radius(coordinates_, axis) && !is_colatitude(coordinates_, axis);
  equal_widths_[axis] = is_equal && is_straight ? std::optional(width) : std::nullopt;
}

Boundary Geometry::default_wall(Index axis, Index side, std::optional<Boundary> opposite) {
  if (!is_angle(coordinates_, axis)) {
    return Boundary::vacuum;
  }
  const double end = side == lower_side ? faces_[axis].front() : faces_[axis].back();
  const bool is_theta = is_colatitude(coordinates_, axis);
  const Index wedges = is_theta ? 0 : wedges_in_circle(faces_[axis]);
  if (wedges == 1) {
    return Boundary::periodic;
  }
  Boundary wall = is_theta && end == pi / 2 ? Boundary::reflect : Boundary::vacuum;
  if (wedges > 1 && opposite.value_or(Boundary::periodic) == Boundary::periodic) {
    wall = Boundary::periodic;
  }
  notes_.push_back(text("the wall at ", axis_name(coordinates_, axis), " = ", end, " is ",
                        name_of(boundary_choices(), wall),
                        wall == Boundary::vacuum ? ", so radiation drains through it" : "", "; ",
                        side == lower_side ? "-boundary_lower" : "-boundary_upper",
                        " chooses another"));
  return wall;
}

void Geometry::choose_boundaries(Index axis,
                                 const std::array<std::optional<Boundary>, 2>& requests) {
  const Faces& faces = faces_[axis];
  const bool is_theta = is_colatitude(coordinates_, axis);
  const bool is_straight = !is_radius(coordinates_, axis) && !is_theta;
  const std::array<bool, 2> is_singular{!is_straight && faces.front() == 0,
                                        is_theta && faces.back() == pi};
  for (const Index side : {lower_side, upper_side}) {
    Boundary boundary = Boundary::regular;
    if (requests[side] || !is_singular[side]) {
      boundary = requests[side] ? *requests[side] : default_wall(axis, side, requests[1 - side]);
    }
    const std::string option =
        text(side == lower_side ? "-boundary_lower " : "-boundary_upper ",
             name_of(boundary_choices(), boundary), " along ", axis_name(coordinates_, axis));
    if (boundary == Boundary::periodic && !is_straight) {
      throw InputError(option, ": the two ends of this axis differ, so they cannot be joined");
    }
    if (boundary == Boundary::regular && !is_singular[side]) {
      throw InputError(option, ": the mesh does not end at the origin, the axis or a pole");
    }
    // A face without area passes nothing, whatever it is called.
    boundaries_[axis][side] = is_singular[side] ? Boundary::regular : boundary;
  }
  if ((boundary(axis, lower_side) == Boundary::periodic) !=
      (boundary(axis, upper_side) == Boundary::periodic)) {
    throw InputError("-boundary_lower and -boundary_upper along ", axis_name(coordinates_, axis),
                     ": both must be periodic, or neither");
  }
}

void Geometry::move_faces(const Faces& faces) {
  if (faces.size() != faces_[0].size() || !is_increasing(faces) ||
      faces.front() != faces_[0].front() || faces.back() != faces_[0].back()) {
    throw Error("new faces must increase, and keep the number of cells and the ends of the mesh");
  }
  faces_[0] = faces;
  find_equal_width(0);
}

CellGeometry Geometry::cell(const CellIndex& index) const {
  Vector3 width{};
  for (Index axis = 0; axis < 3; ++axis) {
    width[axis] =
        equal_widths_[axis].value_or(faces_[axis][index[axis] + 1] - faces_[axis][index[axis]]);
  }
  const double inner = faces_[0][index[0]];
  const double outer = faces_[0][index[0] + 1];
  const double middle = (inner + outer) / 2;

  CellGeometry result{};
  if (coordinates_ == Coordinates::spherical) {
    const double north = faces_[1][index[1]];
    const double south = faces_[1][index[1] + 1];
    const double band = 2 * std::sin((north + south) / 2) * std::sin(width[1] / 2);
    const double radius = (inner * inner + inner * outer + outer * outer) / (3 * middle);
    const double ring = middle * width[0];  // The integral of r dr.
    result.volume = radius * ring * band * width[2];
    result.area = {{{inner * inner * band * width[2], outer * outer * band * width[2]},
                    {ring * sine(north) * width[2], ring * sine(south) * width[2]},
                    {ring * width[1], ring * width[1]}}};
    result.scale = {1, radius, radius * band / width[1]};
    result.curvature[0] = {0, 1 / radius, 1 / radius};
    result.curvature[1][2] = (sine(south) - sine(north)) / (radius * band);
    result.curvature_offset = (radius - middle) / (outer - middle);
    return result;
  }
  const bool is_round = coordinates_ == Coordinates::cylindrical;
  result.scale = {1, 1, is_round ? middle : 1};
  const double depth = result.scale[2] * width[2];
  const double wall = width[1] * width[2];
  result.volume = width[0] * width[1] * depth;
  result.area = {{{is_round ? inner * wall : wall, is_round ? outer * wall : wall},
                  {width[0] * depth, width[0] * depth},
                  {width[0] * width[1], width[0] * width[1]}}};
  result.curvature[0][2] = is_round ? 1 / middle : 0;
  return result;
}

double Geometry::centroid(Index axis, Index cell) const {
  const double middle = midpoint(faces_[axis], cell);
  const double half = faces_[axis][cell + 1] - middle;
  if (is_colatitude(coordinates_, axis)) {
    return polar_centroid(faces_[axis][cell], faces_[axis][cell + 1]);
  }
  if (!is_radius(coordinates_, axis)) {
    return middle;
  }
  if (coordinates_ == Coordinates::cylindrical) {
    return middle + half * half / (3 * middle);
  }
  return middle + 2 * middle * half * half / (3 * middle * middle + half * half);
}

RadialPosition Geometry::radial_position(const CellIndex& index) const {
  Vector3 position{};
  for (Index axis = 0; axis < dimension_; ++axis) {
    position[axis] = is_angle(coordinates_, axis) ? 0 : midpoint(faces_[axis], index[axis]);
  }
  const double radius = std::sqrt(dot(position, position));
  for (double& component : position) {
    component = radius > 0 ? component / radius : 0;
  }
  return {radius, position};
}

std::string Geometry::describe(const CellIndex& index) const {
  std::vector<std::string> place;
  for (Index axis = 0; axis < dimension_; ++axis) {
    place.push_back(
        text(axis_name(coordinates_, axis), " = ", midpoint(faces_[axis], index[axis])));
  }
  return text("cell ", joined(std::span(index.data(), dimension_), ","), " (", joined(place, ", "),
              ")");
}

}  // namespace nuboltz
