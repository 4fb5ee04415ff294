#include <nuboltz/mesh/rays.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz {
namespace {

/// The faces in theta and phi of the cones for which the rays stand.
std::array<Faces, 2> cones_of(const Mesh& mesh) {
  using constants::pi;
  const Geometry& geometry = mesh.geometry();
  if (geometry.coordinates() == Coordinates::spherical) {
    const Geometry& fine = mesh.geometry_at(mesh.dimension() == 2 ? mesh.forest().levels - 1 : 0);
    return {fine.faces(1), fine.faces(2)};
  }
  const bool is_cartesian = geometry.coordinates() == Coordinates::cartesian;
  const Faces& heights = geometry.faces(is_cartesian ? 2 : 1);
  const Index bands = mesh.dimension() == 2 ? 32 : 16;
  const Faces theta =
      uniform_faces(heights.back() > 0 ? 0 : pi / 2, heights.front() < 0 ? pi : pi / 2, bands);
  return {theta, is_cartesian ? uniform_faces(0, 2 * pi, 2 * bands) : geometry.faces(2)};
}

/// The coordinates of a point on a ray are start + radius * slope. A ray that a mirror through the
/// origin hides is taken as its image.
struct RayCourse {
  Vector3 start{};
  Vector3 slope{};

  RayCourse(const Geometry& geometry, double theta, double phi) {
    if (geometry.coordinates() == Coordinates::spherical) {
      start = {0, theta, phi};
      slope = {1, 0, 0};
    } else if (geometry.coordinates() == Coordinates::cylindrical) {
      start = {0, 0, phi};
      slope = {std::sin(theta), std::cos(theta), 0};
    } else {
      slope = {std::sin(theta) * std::cos(phi), std::sin(theta) * std::sin(phi), std::cos(theta)};
      for (Index axis = 0; axis < 2; ++axis) {
        const Faces& faces = geometry.faces(axis);
        slope[axis] *= (slope[axis] < 0 ? faces.front() : faces.back()) == 0 ? -1 : 1;
      }
    }
  }

  /// The radius at which it leaves a box of cells.
  [[nodiscard]] double exit_from(const Geometry& geometry, const Block& box) const {
    double radius = Range::unbounded;
    for (Index axis = 0; axis < 3; ++axis) {
      if (slope[axis] != 0) {
        const Index face = box.first[axis] + (slope[axis] > 0 ? box.count[axis] : 0);
        radius = std::min(radius, geometry.faces(axis)[face] / slope[axis]);
      }
    }
    return radius;
  }

  [[nodiscard]] Leaf cell_at(const Mesh& mesh, double radius) const {
    for (Leaf cell{0, {}};; ++cell.level) {
      for (Index axis = 0; axis < 3; ++axis) {
        cell.place[axis] =
            locate(mesh.geometry_at(cell.level).faces(axis), start[axis] + radius * slope[axis]);
      }
      if (mesh.has_cell(cell.level, cell.place)) {
        return cell;
      }
    }
  }
};

}  // namespace

Faces radii_around(const Geometry& geometry) {
  if (geometry.coordinates() == Coordinates::spherical) {
    return geometry.faces(0);
  }
  double corner = 0;
  double finest = Range::unbounded;
  for (Index axis = 0; axis < geometry.dimension() && !is_angle(geometry.coordinates(), axis);
       ++axis) {
    const Faces& faces = geometry.faces(axis);
    const Index central = locate(faces, 0);
    corner = std::hypot(corner, std::max(-faces.front(), faces.back()));
    finest = std::min(finest, faces[central + 1] - faces[central]);
  }
  constexpr double most_shells = 2000;
  const auto shells = static_cast<Index>(std::clamp(2 * corner / finest, 4.0, most_shells));
  return stretched_faces(0, corner, shells,
                         std::min(finest / 2, corner / static_cast<double>(shells)));
}

Rays::Rays(const Mesh& mesh) : cones_(cones_of(mesh)), own_cells_(mesh.own_cells()) {
  const Geometry& geometry = mesh.geometry();
  const auto& [theta, phi] = cones_;
  const double whole =
      (std::cos(theta.front()) - std::cos(theta.back())) * (phi.back() - phi.front());
  std::vector<PetscSFNode> owners;
  for (Index cone = 0; cone < cell_count(theta) * cell_count(phi); ++cone) {
    const Index band = cone % cell_count(theta);
    const Index sector = cone / cell_count(theta);
    const RayCourse course(geometry, midpoint(theta, band), midpoint(phi, sector));
    const Range cosines{std::cos(theta[band + 1]), std::cos(theta[band])};
    Ray& ray = rays_.emplace_back(
        Ray{(cosines.upper - cosines.lower) * (phi[sector + 1] - phi[sector]) / whole,
            cosines,
            std::ssize(owners),
            {std::max(geometry.faces(0).front(), 0.0)}});
    const double end =
        course.exit_from(geometry, {{}, {geometry.cells(0), geometry.cells(1), geometry.cells(2)}});
    const double nudge = 1e-12 * end;
    while (ray.faces.back() + nudge < end) {
      const Leaf cell = course.cell_at(mesh, ray.faces.back() + nudge);
      owners.push_back(mesh.owner_of(cell.place, cell.level));
      ray.faces.push_back(
          std::max(course.exit_from(mesh.geometry_at(cell.level), {cell.place, {1, 1, 1}}),
                   ray.faces.back() + nudge));
    }
  }
  size_ = std::ssize(owners);
  sources_ = petsc::StarForest(mesh.comm(), own_cells_, std::move(owners));
}

Index Rays::towards(const Vector3& position) const {
  constexpr double turn = 2 * constants::pi;
  const auto& [theta, phi] = cones_;
  const auto [x, y, z] = position;
  const double beyond = std::atan2(y, x) - phi.front();
  return locate(theta, std::atan2(std::hypot(x, y), z)) +
         cell_count(theta) * locate(phi, phi.front() + beyond - turn * std::floor(beyond / turn));
}

}  // namespace nuboltz
