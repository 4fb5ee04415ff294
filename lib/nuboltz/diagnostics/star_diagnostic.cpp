#include <nuboltz/background/matter_completion.hpp>
#include <nuboltz/diagnostics/diagnostics.hpp>
#include <nuboltz/diagnostics/star_ray.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/media/moving_matter.hpp>
#include <nuboltz/mesh/measured_mesh.hpp>

namespace nuboltz {
namespace {

constexpr double grams_per_solar_mass = gravity_units::solar_mass * gravity_units::mass;

template <class Function>
double mean_over(const std::vector<StarRay>& rays, const Function& value_of) {
  double sum = 0;
  for (const StarRay& ray : rays) {
    sum += ray.line().weight * value_of(ray);
  }
  return sum;
}

/// What the papers on supernovae plot, as means over the Rays.
class StarDiagnostic final : public Diagnostic {
 public:
  StarDiagnostic(Evolution& evolution, const MovingMatter* moving, double extraction_radius)
      : evolution_(evolution),
        space_(evolution.space()),
        moving_(moving),
        extraction_radius_(extraction_radius / space_.units.km()) {}

  Values columns() override;
  std::vector<std::pair<std::string, Values>> summary() override { return {{"star", columns()}}; }

 private:
  [[nodiscard]] std::vector<Outflow> extracted(const Rays& lines,
                                               const std::vector<StarRay>& rays) const;
  [[nodiscard]] double neutrinosphere(const Rays& lines, const std::vector<StarRay>& rays,
                                      Index species, double energy) const;
  [[nodiscard]] StarRay::Gain gain(const std::vector<StarRay>& rays) const;

  Evolution& evolution_;
  const PhaseSpace& space_;
  const MovingMatter* moving_;
  double extraction_radius_;
};

// Only a spherical mesh has faces on spheres. On any other it is what leaves the mesh.
std::vector<Outflow> StarDiagnostic::extracted(const Rays& lines,
                                               const std::vector<StarRay>& rays) const {
  constexpr std::array members{&Outflow::number, &Outflow::energy, &Outflow::square_energy};
  const Index all_species = space_.momentum.species;
  const bool is_spherical = space_.mesh.geometry().coordinates() == Coordinates::spherical;
  RadiationSolver& solver = evolution_.solver();
  const std::vector<Outflow> own = is_spherical ? solver.radial_outflow(evolution_.preferred_path())
                                                : solver.outflow(evolution_.preferred_path());
  std::vector<Outflow> outflows(all_species);
  for (Index entry = 0; entry < 3 * all_species; ++entry) {
    const Index species = entry / 3;
    const auto member = members[entry % 3];
    if (!is_spherical) {
      outflows[species].*member = copies_of(space_.mesh.geometry()) * own[species].*member;
      continue;
    }
    const std::vector<double> all = lines.gathered([&](Index cell) {
      const double radius = space_.mesh.geometry_of(cell).faces(0)[space_.mesh.index(cell)[0] + 1];
      return own[cell * all_species + species].*member * 4 * constants::pi * radius * radius /
             space_.mesh.flat(cell).area[0][upper_side];
    });
    outflows[species].*member = mean_over(rays, [&](const StarRay& ray) {
      return ray.on_sphere(ray.line().of(all), extraction_radius_);
    });
  }
  return outflows;
}

double StarDiagnostic::neutrinosphere(const Rays& lines, const std::vector<StarRay>& rays,
                                      Index species, double energy) const {
  const EnergyGrid& grid = space_.momentum.energy;
  std::vector<double> places = grid.energies();
  std::ranges::transform(places, places.begin(), [](double value) { return std::log(value); });
  const std::vector<double> opacities = lines.gathered([&](Index cell) {
    const auto spectrum =
        std::span(evolution_.environment().cache().opacity())
            .subspan(cell * space_.momentum.groups() + species * grid.size(), grid.size());
    if (!(energy > 0)) {
      return 0.0;
    }
    return grid.size() > 1 ? numerics::Between(places, std::log(energy)).geometric(spectrum)
                           : spectrum[0];
  });
  return mean_over(
      rays, [&](const StarRay& ray) { return ray.neutrinosphere(ray.line().of(opacities)); });
}

StarRay::Gain StarDiagnostic::gain(const std::vector<StarRay>& rays) const {
  const std::vector<std::optional<FluidSphere>> shocks =
      moving_ != nullptr ? moving_->shocks() : std::vector<std::optional<FluidSphere>>(rays.size());
  const double without_shock = moving_ == nullptr || moving_->has_bounced() ? Range::unbounded : 0;
  StarRay::Gain mean{};
  double covered = 0;
  for (std::size_t ray = 0; ray < rays.size(); ++ray) {
    const double weight = rays[ray].line().weight;
    const auto [radius, heating] =
        rays[ray].gain(shocks[ray] ? shocks[ray]->areal_radius / space_.units.km() : without_shock);
    mean = {mean.radius + weight * radius, mean.heating + weight * heating};
    covered += radius > 0 ? weight : 0;
  }
  return {covered > 0 ? mean.radius / covered : 0, mean.heating};
}

Diagnostic::Values StarDiagnostic::columns() {
  const Rays lines(space_.mesh);  // The faces of a sphere move.
  const std::vector<StarRay> rays = star_rays(evolution_, lines);
  const std::vector<Outflow> outflows = extracted(lines, rays);
  const std::vector<std::string> names = species_names(space_.momentum.species);
  Values row;
  for (Index species = 0; species < space_.momentum.species; ++species) {
    const Outflow& outflow = outflows[species];
    row.insert(row.end(), {{"lab_luminosity_" + names[species], outflow.luminosity()},
                           {"lab_mean_energy_" + names[species], outflow.mean_energy()},
                           {"lab_rms_energy_" + names[species], outflow.rms_energy()},
                           {"neutrinosphere_" + names[species],
                            neutrinosphere(lines, rays, species, outflow.rms_energy())}});
  }
  const auto [gain_radius, heating] = gain(rays);
  const auto infall = [&](const StarRay& ray) { return ray.infall(extraction_radius_); };
  row.insert(
      row.end(),
      {{"accretion_rate", mean_over(rays, infall) / grams_per_solar_mass},
       {"gain_radius", gain_radius},
       {"net_heating", heating},
       {"star_radius", mean_over(rays, [](const StarRay& ray) { return ray.star().radius; })},
       {"star_mass",
        mean_over(rays, [](const StarRay& ray) { return ray.star().mass; }) / grams_per_solar_mass},
       {"explosion_energy", moving_ != nullptr ? moving_->explosion_energy() : 0}});
  return row;
}

}  // namespace

std::unique_ptr<Diagnostic> make_star_diagnostic(const Watched& watched) {
  Evolution& evolution = evolution_of(watched.simulation);
  const Geometry& geometry = evolution.space().mesh.geometry();
  const auto* moving = dynamic_cast<const MovingMatter*>(&watched.medium);
  if (!(moving != nullptr ? has_centre(geometry) : geometry.is_spherically_symmetric()) ||
      geometry.cells(0) < 2 || !has_eos_points(evolution.background().matter)) {
    return nullptr;
  }
  return std::make_unique<StarDiagnostic>(evolution, moving, watched.settings.extraction_radius);
}

}  // namespace nuboltz
