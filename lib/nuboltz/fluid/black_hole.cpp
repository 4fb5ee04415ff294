#include <nuboltz/fluid/black_hole.hpp>
#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/numerics.hpp>

namespace nuboltz {
namespace {

/// The areal radius R of an inner face, and its derivatives for the Eulerian observer.
struct ArealRadius {
  double radius;
  double by_length;  ///< dR/dl, along the proper length.
  double by_time;    ///< dR/dtau, which on a maximal slice is R r d_r(beta/r)/(3 lapse).
};

ArealRadius areal_radius(const Fluid& fluid, const RadialMetric& faces, Index face) {
  const RadialMetric& cells = fluid.state().metric;
  const Faces& radii = fluid.shells().faces;
  const auto times_slope = [&](const std::vector<double>& values) {
    return radii[face] * (values[face] - values[face - 1]) /
           (midpoint(radii, face) - midpoint(radii, face - 1));
  };
  const double psi = faces.conformal_factor[face];
  const double radius = psi * psi * radii[face];
  return {radius, 1 + 2 * times_slope(cells.conformal_factor) / psi,
          radius * times_slope(cells.shift_over_radius) / (3 * faces.lapse[face])};
}

}  // namespace

std::optional<double> apparent_horizon(const Fluid& fluid) {
  const RadialMetric faces = fluid.face_metric();
  for (Index face = fluid.shells().cells() - 1; face > 0; --face) {
    if (const ArealRadius own = areal_radius(fluid, faces, face);
        own.by_length + own.by_time <= 0) {
      return own.radius;
    }
  }
  return std::nullopt;
}

void CoreFall::add(const FluidCell& cell, double cell_mass, double radial_velocity,
                   const EosRanges& ranges) {
  constexpr double near_end = 0.85;  // Of the EOS's largest density or temperature.
  const bool is_near_end = cell.density > near_end * ranges.density.upper ||
                           cell.thermodynamics.temperature > near_end * ranges.temperature.upper;
  cells_near_end += is_near_end ? 1 : 0;
  const double own = cell.density > star_density ? cell_mass : 0;
  momentum += own * radial_velocity;
  mass += own;
}

bool CoreFall::is_final(double central_lapse) const {
  constexpr double certain_lapse = 0.1;
  constexpr double falling_velocity = -0.02;
  return central_lapse < certain_lapse || (cells_near_end > 0 && central_lapse < safe_lapse / 2 &&
                                           momentum < falling_velocity * mass);
}

bool forms_black_hole(const Fluid& fluid) {
  const double lapse = fluid.state().metric.lapse[0];
  if (lapse > CoreFall::safe_lapse) {
    return false;
  }
  const EosRanges ranges = fluid.scheme().eos().ranges();
  CoreFall fall;
  for (Index cell = 0; cell < fluid.shells().cells(); ++cell) {
    const FluidCell& matter = fluid.cells()[cell];
    fall.add(matter, fluid.state().conserved[cell].mass, matter.velocity, ranges);
  }
  return fall.is_final(lapse) || apparent_horizon(fluid);
}

StarMasses star_masses(const Fluid& fluid) {
  using numerics::square;
  Index face = 1;
  while (face + 1 < fluid.shells().cells() && fluid.cells()[face].density > star_density) {
    ++face;
  }
  const ArealRadius own = areal_radius(fluid, fluid.face_metric(), face);
  return {enclosed_masses(fluid)[face], own.radius / 2 *
                                            (1 + square(own.by_time) - square(own.by_length)) /
                                            gravity_units::solar_mass};
}

}  // namespace nuboltz
