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

bool forms_black_hole(const Fluid& fluid) {
  constexpr double certain_lapse = 0.1;
  constexpr double strong_lapse = 0.25;
  constexpr double near_end = 0.85;  // Of the EOS's largest density or temperature.
  constexpr double falling_velocity = -0.02;
  const double lapse = fluid.state().metric.lapse[0];
  if (lapse > 2 * strong_lapse) {
    return false;
  }
  const EosRanges ranges = fluid.scheme().eos().ranges();
  bool is_near_end = false;
  double momentum = 0;
  double mass = 0;
  for (Index cell = 0; cell < fluid.shells().cells(); ++cell) {
    const FluidCell& matter = fluid.cells()[cell];
    is_near_end = is_near_end || matter.density > near_end * ranges.density.upper ||
                  matter.thermodynamics.temperature > near_end * ranges.temperature.upper;
    const double own = matter.density > star_density ? fluid.state().conserved[cell].mass : 0;
    momentum += own * matter.velocity;
    mass += own;
  }
  return lapse < certain_lapse || apparent_horizon(fluid) ||
         (is_near_end && lapse < strong_lapse && momentum < falling_velocity * mass);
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
