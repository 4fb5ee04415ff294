#include <nuboltz/eos/eos_resampling.hpp>
#include <nuboltz/eos/eos_table.hpp>

namespace nuboltz {
namespace {

/// An EosTable does not keep it.
double interpolated_mu_n(const EosData& data, const EosGrid& grid, const EosPoint& point) {
  const TableStencil rows =
      stencil_product(grid.electron_fraction.place(point.electron_fraction).stencil(),
                      grid.temperature.place(point.temperature).stencil(), grid.temperature.size());
  double sum = 0;
  for (const auto& [node, weight] :
       stencil_product(rows, grid.density.place(point.density).stencil(), grid.density.size())) {
    sum += weight * data.mu_n[node];
  }
  return sum;
}

}  // namespace

EosData resampled_eos(const EosData& source, const EosData& axes) {
  const EosTable table(source);
  const EosGrid grid(source);
  EosData result;
  result.description = table.description() + "; interpolated";
  result.densities = axes.densities;
  result.temperatures = axes.temperatures;
  result.electron_fractions = axes.electron_fractions;
  const auto append = [&](const EosPoint& point) {
    const Thermodynamics state = table.at(point);
    result.pressure.push_back(state.pressure);
    result.energy.push_back(state.energy);
    result.entropy.push_back(state.entropy);
    result.sound_speed_squared.push_back(state.sound_speed_squared);
    result.mu_n.push_back(interpolated_mu_n(source, grid, point));
    const MatterState matter = table.matter(point);
    for (const MatterField& field : matter_fields) {
      if (source.matter.contains(field.name)) {
        result.matter[field.name].push_back(matter.*field.member);
      }
    }
  };
  for (const double electron_fraction : result.electron_fractions) {
    for (const double temperature : result.temperatures) {
      for (const double density : result.densities) {
        append({density, temperature, electron_fraction});
      }
    }
  }
  return result;
}

}  // namespace nuboltz
