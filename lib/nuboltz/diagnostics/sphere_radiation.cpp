#include <nuboltz/diagnostics/sphere_radiation.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/mesh/rays.hpp>
#include <nuboltz/momentum/moments.hpp>

namespace nuboltz {

void append_sphere_radiation(const Evolution& evolution, double radius, History::Row& row) {
  const PhaseSpace& space = evolution.space();
  const Rays rays(space.mesh);
  const std::vector<double> stretches = rays.gathered([&](Index cell) {
    return numerics::square(evolution.background().frames[cell].conformal_factor);
  });
  std::vector<std::vector<double>> radii;
  for (const Rays::Ray& ray : rays.all()) {
    std::vector<double>& own = radii.emplace_back(ray.of(stretches));
    for (Index cell = 0; cell < std::ssize(own); ++cell) {
      own[cell] *= midpoint(ray.faces, cell);
    }
  }
  const auto mean = [&](bool is_flux, const auto& value_of) {
    const std::vector<double> all = rays.gathered(value_of);
    double sum = 0;
    for (std::size_t ray = 0; ray < radii.size(); ++ray) {
      std::vector<double> values = rays.all()[ray].of(all);
      for (std::size_t cell = 0; cell < values.size() && is_flux; ++cell) {
        values[cell] *=
            4 * constants::pi * numerics::square(radii[ray][cell] * space.units.length_in_cm);
      }
      sum += rays.all()[ray].weight * numerics::Between(radii[ray], radius).linear(values);
    }
    return sum;
  };
  const std::vector<Moments> all = evolution.solver().moments();
  const std::vector<std::string> names = species_names(space.momentum.species);
  for (Index species = 0; species < space.momentum.species; ++species) {
    const auto moments = [&](Index cell) { return all[cell * space.momentum.species + species]; };
    const auto flux = [&](Index cell) {
      return dot(moments(cell).flux,
                 space.mesh.geometry_of(cell).radial_position(space.mesh.index(cell)).direction);
    };
    row.insert(row.end(), {{"sphere_luminosity_" + names[species], mean(true, flux)},
                           {"sphere_mean_energy_" + names[species],
                            mean(false, [&](Index cell) { return moments(cell).mean_energy; })},
                           {"sphere_rms_energy_" + names[species],
                            mean(false, [&](Index cell) { return moments(cell).rms_energy; })}});
  }
}

}  // namespace nuboltz
