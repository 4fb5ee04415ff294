#include <nuboltz/background/matter_completion.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/setup/energy_range.hpp>

namespace nuboltz {

double energy_max_for(const PhaseSpace& space, const Background& background,
                      const MatterSettings& settings) {
  // Thinner matter traps nothing, whatever its temperature.
  constexpr double least_density = 1e10;
  // Above |mu| + 12 T lies at most 0.23% of a spectrum's energy.
  constexpr double thermal_reach = 12;
  constexpr double after_collapse = 500;
  // Few bins cannot afford a higher top: too wide ones cost more than the lost tail does.
  constexpr Index fewest_bins = 14;
  constexpr double growth_per_bin = 1.3;
  const double highest = std::min(
      2000.0,
      default_energy_max *
          std::pow(growth_per_bin, std::max<Index>(space.momentum.energy.size() - fewest_bins, 0)));
  constexpr double rounding = 50;
  double top = settings.mode == MatterMode::dynamic ? after_collapse : default_energy_max;
  const Matter& matter = background.matter;
  const bool asks_eos =
      has_eos_points(matter) &&
      (settings.responds() || !matter.contains("mu_e") || !matter.contains("mu_hat"));
  const Eos* eos = asks_eos ? &settings.eos.bare(space.mesh.comm()) : nullptr;
  for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
    MatterState state = state_of(matter, cell);
    if (state.density > least_density && state.temperature > 0) {
      if (eos != nullptr) {
        state = eos->matter(nearest_within(
            eos->ranges(), {state.density, state.temperature, state.electron_fraction}));
      }
      const double potential = std::abs(state.mu_e - state.mu_hat);
      top = std::max(top,
                     (std::isnan(potential) ? 0 : potential) + thermal_reach * state.temperature);
    }
  }
  return rounding * std::min(std::ceil(reduced(space.mesh.comm(), top, MPI_MAX) / rounding),
                             std::floor(highest / rounding));
}

Faces extended_energy_faces(Faces faces, double top, std::optional<Index> bins) {
  const Index own = cell_count(faces);
  const double end = faces.back();
  const double last_width = end - faces[own - 1];
  const double growth = own > 1 ? std::max(last_width / (faces[own - 1] - faces[own - 2]), 1.0) : 1;
  constexpr Index most_added = 1000;
  Faces distances{0};
  for (double width = growth * last_width;
       bins ? own + cell_count(distances) < *bins
            : distances.size() == 1 ||
                  (end + distances.back() + width / 2 < top && cell_count(distances) < most_added);
       width *= growth) {
    distances.push_back(distances.back() + width);
  }
  for (const double distance : std::span(distances).subspan(1)) {
    faces.push_back(std::lerp(end, top, distance / distances.back()));
  }
  return faces;
}

}  // namespace nuboltz
