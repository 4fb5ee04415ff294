#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/mesh/measured_mesh.hpp>
#include <nuboltz/mesh/rays.hpp>
#include <nuboltz/setup/spread_star.hpp>

namespace nuboltz {

Faces radii_for(const Geometry& geometry) {
  if (!has_centre(geometry) || geometry.faces(0).front() > 0) {
    throw InputError(
        "-matter dynamic: a star's own metric needs a mesh about its centre, with 2 axes if it "
        "is cylindrical, and 3 if it is Cartesian");
  }
  return radii_around(geometry);
}

Background spread_over(const Fluid& star, const PhaseSpace& space) {
  const Geometry& geometry = space.mesh.geometry();
  const std::array axes{AxisCells(geometry, 0), AxisCells(geometry, 1), AxisCells(geometry, 2)};
  const RadialMetric& metric = star.state().metric;
  const auto column = [&](const auto& value_of) {
    std::vector<double> values(star.cells().size());
    std::ranges::transform(star.cells(), values.begin(), value_of);
    return values;
  };
  const std::vector<double> density = column(&FluidCell::density);
  const std::vector<double> temperature =
      column([](const FluidCell& cell) { return cell.point().temperature; });
  const std::vector<double> fraction = column(&FluidCell::electron_fraction);
  const std::vector<double> velocity = column(&FluidCell::velocity);
  std::vector<Frame> frames;
  std::vector<EosPoint> points;
  for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
    const CellPlace place = place_in(geometry, axes, space.mesh.index(cell));
    const double radius = space.units.km() * place.radius();
    const numerics::Between row(star.shells().centroids, radius);
    Frame& frame =
        frames.emplace_back(Frame{row.linear(metric.lapse), row.linear(metric.conformal_factor)});
    for (Index axis = 0; axis < 3; ++axis) {
      frame.shift[axis] = place.outwards[axis] * numerics::square(frame.conformal_factor) * radius *
                          row.linear(metric.shift_over_radius);
      frame.velocity[axis] = place.outwards[axis] * row.linear(velocity);
    }
    points.push_back({row.geometric(density), row.geometric(temperature), row.linear(fraction)});
  }
  return {frames, matter_of(points), std::nullopt};
}

}  // namespace nuboltz
