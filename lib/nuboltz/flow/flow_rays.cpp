#include <nuboltz/flow/flow_rays.hpp>
#include <nuboltz/fluid/numerics.hpp>

namespace nuboltz {

using numerics::cube;

std::optional<FluidSphere> FlowRay::sphere_at(std::optional<double> radius) const {
  if (!radius) {
    return std::nullopt;
  }
  const Index cell = locate(faces, *radius);
  const double psi = numerics::Between(radii, *radius).linear(conformal_factors);
  const double share =
      (cube(*radius) - cube(faces[cell])) / (cube(faces[cell + 1]) - cube(faces[cell]));
  return FluidSphere{*radius, psi * psi * *radius,
                     std::lerp(masses[cell], masses[cell + 1], share)};
}

std::vector<FlowRay> along_rays(const Flow& flow, const Rays& rays) {
  struct Point {
    FluidCell matter;
    double conformal_factor;
    double mass_density;
  };
  const std::vector<Point> points = rays.gathered([&](Index cell) {
    const CellPlace& place = flow.mesh().place(cell);
    Point point{flow.state().cells[cell], flow.state().metric.cells[cell].conformal_factor,
                flow.state().conserved[cell].mass / place.flat.volume};
    point.matter.velocity = dot(flow.state().cells[cell].motion, place.outwards);
    return point;
  });
  std::vector<FlowRay> result;
  for (const Rays::Ray& ray : rays.all()) {
    FlowRay& own = result.emplace_back(FlowRay{{}, ray.faces, {}, {}, {0}});
    for (Index cell = 0; const Point& point : ray.of(points)) {
      const double volume =
          4 * constants::pi / 3 * (cube(ray.faces[cell + 1]) - cube(ray.faces[cell]));
      own.cells.push_back(point.matter);
      own.radii.push_back(midpoint(ray.faces, cell++));
      own.conformal_factors.push_back(point.conformal_factor);
      own.masses.push_back(own.masses.back() +
                           volume * point.mass_density / gravity_units::solar_mass);
    }
  }
  return result;
}

std::optional<FluidSphere> mean_sphere(const std::vector<std::optional<FluidSphere>>& spheres,
                                       const Rays& rays) {
  FluidSphere sum{};
  double total = 0;
  for (std::size_t ray = 0; ray < spheres.size(); ++ray) {
    const double weight = spheres[ray] ? rays.all()[ray].weight : 0;
    const FluidSphere own = spheres[ray].value_or(FluidSphere{});
    sum = {sum.radius + weight * own.radius, sum.areal_radius + weight * own.areal_radius,
           sum.mass + weight * own.mass};
    total += weight;
  }
  if (total == 0) {
    return std::nullopt;
  }
  return FluidSphere{sum.radius / total, sum.areal_radius / total, sum.mass / total};
}

}  // namespace nuboltz
