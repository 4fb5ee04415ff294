#include <nuboltz/diagnostics/sphere_radiation.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/momentum/moments.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {

void append_sphere_radiation(const Evolution& evolution, double radius, History::Row& row) {
  const PhaseSpace& space = evolution.space();
  const Mesh& mesh = space.mesh;
  const auto of_all_cells = [&](const auto& value_of) {
    std::vector<double> own(mesh.own_cells());
    for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
      own[cell] = value_of(cell);
    }
    return gathered<double>(mesh.comm(), own, mesh.geometry().total_cells());
  };
  const auto areal_radius = [&](Index cell) {
    return std::pow(evolution.background().frames[cell].conformal_factor, 2) *
           midpoint(mesh.geometry().faces(0), mesh.index(cell)[0]);
  };
  const numerics::Between place(of_all_cells(areal_radius), radius);
  const std::vector<Moments> all = evolution.solver().moments();
  const std::vector<std::string> names = species_names(space.momentum.species);
  for (Index species = 0; species < space.momentum.species; ++species) {
    const auto moments = [&](Index cell) { return all[cell * space.momentum.species + species]; };
    const auto add = [&](const char* quantity, const auto& value_of) {
      row.emplace_back(text("sphere_", quantity, "_", names[species]),
                       place.linear(of_all_cells(value_of)));
    };
    add("luminosity", [&](Index cell) {
      return 4 * constants::pi * std::pow(areal_radius(cell) * space.units.length_in_cm, 2) *
             moments(cell).flux[0];
    });
    add("mean_energy", [&](Index cell) { return moments(cell).mean_energy; });
    add("rms_energy", [&](Index cell) { return moments(cell).rms_energy; });
  }
}

}  // namespace nuboltz
