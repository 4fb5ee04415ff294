#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/numerics.hpp>

namespace nuboltz {
namespace {

constexpr double core_radius = 30;  // [km]

std::optional<FluidSphere> sphere_at(const Fluid& fluid, std::optional<double> place) {
  if (!place) {
    return std::nullopt;
  }
  const double radius = *place;
  const Shells& shells = fluid.shells();
  const Index cell = locate(shells.faces, radius);
  const double psi =
      numerics::Between(shells.faces, radius).linear(fluid.face_metric().conformal_factor);
  const std::vector<double> masses = enclosed_masses(fluid);
  const double share = shells.volume(shells.faces[cell], radius) / shells.volumes[cell];
  return FluidSphere{radius, psi * psi * radius, std::lerp(masses[cell], masses[cell + 1], share)};
}

}  // namespace

std::vector<double> enclosed_masses(const Fluid& fluid) {
  std::vector<double> masses{0};
  for (const Conserved& cell : fluid.state().conserved) {
    masses.push_back(masses.back() + cell.mass / gravity_units::solar_mass);
  }
  return masses;
}

std::optional<double> shock_radius(std::span<const FluidCell> cells, const Faces& faces) {
  const auto drop_at = [&](Index face) { return cells[face - 1].velocity - cells[face].velocity; };
  // Per cell: the velocity that is lost across it, if it is shocked, and the power that this takes.
  std::vector<double> drops(cells.size());
  std::vector<double> powers(cells.size());
  for (Index cell = 1; cell + 1 < std::ssize(cells); ++cell) {
    const Thermodynamics& ahead = cells[cell + 1].thermodynamics;
    const double drop = drop_at(cell) + drop_at(cell + 1);
    if (drop > 0 && drop * drop > 0.25 * ahead.sound_speed_squared &&
        cells[cell - 1].thermodynamics.pressure > 2 * ahead.pressure) {
      drops[cell] = drop;
      powers[cell] =
          numerics::square(midpoint(faces, cell)) * cells[cell + 1].density * numerics::cube(drop);
    }
  }
  // It is the outermost one that drives matter out and is not faint, or else the strongest.
  Index strongest = std::ranges::max_element(powers) - powers.begin();
  const double least_power = 1e-4 * powers[strongest];
  for (Index cell = strongest + 1; cell < std::ssize(cells); ++cell) {
    strongest = powers[cell] > least_power && cells[cell - 1].velocity > 0 ? cell : strongest;
  }
  if (strongest == 0) {
    return std::nullopt;
  }
  while (drops[strongest + 1] > 0) {
    ++strongest;
  }
  for (Index cell = strongest; drops[cell] > 0; --cell) {
    strongest = drops[cell] > drops[strongest] ? cell : strongest;
  }
  double moment = 0;
  double total = 0;
  for (Index face = std::max<Index>(strongest - 1, 1);
       face < std::min(strongest + 3, std::ssize(cells)); ++face) {
    const double drop = std::max(
        cells[face - 1].thermodynamics.pressure - cells[face].thermodynamics.pressure, 0.0);
    moment += drop * faces[face];
    total += drop;
  }
  return moment / total;
}

std::optional<double> forming_shock_radius(std::span<const FluidCell> cells,
                                           std::span<const double> radii) {
  constexpr double shocked_entropy = 3;
  if (cells[0].density <= bounce_density) {
    return std::nullopt;
  }
  for (std::size_t cell = 1; cell < cells.size() && radii[cell - 1] < core_radius; ++cell) {
    const double inner = cells[cell - 1].thermodynamics.entropy;
    const double outer = cells[cell].thermodynamics.entropy;
    if (inner <= shocked_entropy && outer > shocked_entropy) {
      const double share = (shocked_entropy - inner) / (outer - inner);
      return std::lerp(radii[cell - 1], radii[cell], share);
    }
  }
  return std::nullopt;
}

bool has_bounced(std::span<const FluidCell> cells, std::span<const double> radii) {
  constexpr double collapsing_velocity = -0.05;
  const Index core =
      std::min(std::ranges::upper_bound(radii, core_radius) - radii.begin() + 1, std::ssize(cells));
  return cells[0].density > bounce_density &&
         (forming_shock_radius(cells, radii) ||
          std::ranges::none_of(cells.first(core), [](const FluidCell& cell) {
            return cell.velocity < collapsing_velocity;
          }));
}

std::optional<FluidSphere> shock_of(const Fluid& fluid) {
  return sphere_at(fluid, shock_radius(fluid.cells(), fluid.shells().faces));
}

std::optional<FluidSphere> forming_shock(const Fluid& fluid) {
  return sphere_at(fluid, forming_shock_radius(fluid.cells(), fluid.shells().centroids));
}

}  // namespace nuboltz
