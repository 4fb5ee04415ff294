#include <nuboltz/background/matter_completion.hpp>
#include <nuboltz/diagnostics/diagnostics.hpp>
#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/fluid/outer_layers.hpp>
#include <nuboltz/media/dynamic_matter.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <numeric>

namespace nuboltz {
namespace {

constexpr double grams_per_solar_mass = gravity_units::solar_mass * gravity_units::mass;

/// One cell of a star. Lengths are in the run's unit.
struct StarShell {
  double radius;   ///< The areal radius of its middle.
  double stretch;  ///< The square of the conformal factor.
  double width;    ///< The proper one.
  double density;
  double mass;     ///< Of its baryons [g].
  double infall;   ///< [g/s]
  double heating;  ///< In the fluid's frame [erg/s].
  double unbound;  ///< The energy that it would keep at infinity, if it moves outwards [erg].
};

std::vector<double> shell_column(const std::vector<StarShell>& shells, double StarShell::*member) {
  std::vector<double> values(shells.size());
  std::ranges::transform(shells, values.begin(), member);
  return values;
}

/// What the papers on supernovae plot, for spherically symmetric matter.
class StarDiagnostic final : public Diagnostic {
 public:
  StarDiagnostic(Evolution& evolution, const DynamicMatter* dynamic, double extraction_radius)
      : evolution_(evolution),
        space_(evolution.space()),
        dynamic_(dynamic),
        extraction_radius_(extraction_radius / space_.units.km()) {}

  Values columns() override;
  std::vector<std::pair<std::string, Values>> summary() override { return {{"star", columns()}}; }

 private:
  template <class Item>
  [[nodiscard]] std::vector<Item> of_all_cells(const std::vector<Item>& own, Index each = 1) const {
    return gathered<Item>(space_.mesh.comm(), own, each * space_.mesh.geometry().total_cells());
  }

  [[nodiscard]] std::vector<StarShell> shells() const;
  [[nodiscard]] std::vector<Outflow> extracted(const std::vector<StarShell>& shells) const;
  [[nodiscard]] double neutrinosphere(const std::vector<StarShell>& shells, Index species,
                                      double energy) const;
  void add_gain(const std::vector<StarShell>& shells, Values& row) const;

  Evolution& evolution_;
  const PhaseSpace& space_;
  const DynamicMatter* dynamic_;
  double extraction_radius_;
};

std::vector<StarShell> StarDiagnostic::shells() const {
  const Faces& faces = space_.mesh.geometry().faces(0);
  const std::vector<Exchange> gains = evolution_.gains();
  std::vector<StarShell> own;
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
    const Frame& frame = evolution_.background().frames[cell];
    const Index shell = space_.mesh.index(cell)[0];
    const double stretch = numerics::square(frame.conformal_factor);
    const double radius = stretch * midpoint(faces, shell);
    const double velocity = frame.velocity[0];
    const double lorentz = 1 / std::sqrt(1 - velocity * velocity);
    const double density = evolution_.background().matter.at("density")[cell];
    const double volume = evolution_.proper_volume(cell);
    own.push_back({radius, stretch, stretch * (faces[shell + 1] - faces[shell]), density,
                   lorentz * density * volume,
                   4 * constants::pi * numerics::square(radius * space_.units.length_in_cm) *
                       lorentz * density * constants::light_speed *
                       (frame.shift[0] - frame.lapse * velocity),
                   lorentz * volume * (gains[cell].energy - velocity * gains[cell].momentum[0]),
                   dynamic_ != nullptr ? unbound_energy(dynamic_->fluid(), shell) : 0});
  }
  return of_all_cells(own);
}

std::vector<Outflow> StarDiagnostic::extracted(const std::vector<StarShell>& shells) const {
  const Index all_species = space_.momentum.species;
  const Index cells = std::ssize(shells);
  const std::vector<Outflow> all =
      of_all_cells(evolution_.solver().radial_outflow(evolution_.preferred_path()), all_species);
  std::vector<double> radii(cells);
  for (Index cell = 0; cell < cells; ++cell) {
    radii[cell] = space_.mesh.geometry().faces(0)[cell + 1] *
                  (shells[cell].stretch + shells[std::min(cell + 1, cells - 1)].stretch) / 2;
  }
  const numerics::Between place(radii, extraction_radius_);
  std::vector<Outflow> outflows(all_species);
  std::vector<double> values(cells);
  for (Index species = 0; species < all_species; ++species) {
    for (const auto member : {&Outflow::number, &Outflow::energy, &Outflow::square_energy}) {
      for (Index cell = 0; cell < cells; ++cell) {
        values[cell] = all[cell * all_species + species].*member;
      }
      outflows[species].*member = place.linear(values);
    }
  }
  return outflows;
}

/// Where the optical depth for transport reaches 2/3 at this energy; 0 if it never does.
double StarDiagnostic::neutrinosphere(const std::vector<StarShell>& shells, Index species,
                                      double energy) const {
  constexpr double surface_depth = 2.0 / 3;
  const EnergyGrid& grid = space_.momentum.energy;
  const auto logarithms = [](std::vector<double> values) {
    std::ranges::transform(values, values.begin(), [](double value) { return std::log(value); });
    return values;
  };
  const std::vector<double> places = logarithms(grid.energies());
  std::vector<double> opacities(space_.mesh.own_cells());
  for (Index cell = 0; cell < std::ssize(opacities) && energy > 0; ++cell) {
    const auto spectrum =
        std::span(evolution_.environment().cache().opacity())
            .subspan(cell * space_.momentum.groups() + species * grid.size(), grid.size());
    opacities[cell] = grid.size() > 1
                          ? numerics::Between(places, std::log(energy)).geometric(spectrum)
                          : spectrum[0];
  }
  opacities = of_all_cells(opacities);
  double depth = 0;
  for (Index cell = std::ssize(shells) - 1; cell >= 0; --cell) {
    const double own = opacities[cell] * shells[cell].width;
    if (depth + own > surface_depth) {
      const Faces& faces = space_.mesh.geometry().faces(0);
      return shells[cell].stretch *
             std::lerp(faces[cell + 1], faces[cell], (surface_depth - depth) / own);
    }
    depth += own;
  }
  return 0;
}

// The gain region reaches from the shock down to where the sum of the net heating is largest.
void StarDiagnostic::add_gain(const std::vector<StarShell>& shells, Values& row) const {
  constexpr double densest = 1e12;  // [g/cm^3]; deeper down, heating is diffusion.
  double edge = Range::unbounded;
  if (dynamic_ != nullptr) {
    const std::optional<FluidSphere> shock = shock_of(dynamic_->fluid());
    edge = shock ? shock->areal_radius / space_.units.km()
                 : (has_bounced(dynamic_->fluid()) ? edge : 0);
  }
  double sum = 0;
  double most = 0;
  double radius = 0;
  for (Index cell = std::ssize(shells) - 1; cell > 0 && shells[cell].density < densest; --cell) {
    const StarShell& own = shells[cell];
    const StarShell& below = shells[cell - 1];
    sum += own.radius < edge ? own.heating : 0;
    if (sum > most) {
      most = sum;
      const double heating = own.heating / own.mass;
      const double cooling = std::max(-below.heating / below.mass, 0.0);
      radius = std::lerp(own.radius, below.radius, heating / (heating + cooling));
    }
  }
  row.insert(row.end(), {{"gain_radius", radius}, {"net_heating", most}});
}

Diagnostic::Values StarDiagnostic::columns() {
  const std::vector<StarShell> all = shells();
  const std::vector<Outflow> outflows = extracted(all);
  const std::vector<std::string> names = species_names(space_.momentum.species);
  Values row;
  for (Index species = 0; species < space_.momentum.species; ++species) {
    const Outflow& outflow = outflows[species];
    row.insert(row.end(), {{"lab_luminosity_" + names[species], outflow.luminosity()},
                           {"lab_mean_energy_" + names[species], outflow.mean_energy()},
                           {"lab_rms_energy_" + names[species], outflow.rms_energy()},
                           {"neutrinosphere_" + names[species],
                            neutrinosphere(all, species, outflow.rms_energy())}});
  }
  const numerics::Between place(shell_column(all, &StarShell::radius), extraction_radius_);
  row.emplace_back("accretion_rate",
                   place.linear(shell_column(all, &StarShell::infall)) / grams_per_solar_mass);
  add_gain(all, row);

  double radius = 0;
  double mass = 0;
  for (Index cell = 0; cell < std::ssize(all) && all[cell].density > star_density; ++cell) {
    const StarShell& own = all[cell];
    const StarShell& next = all[std::min(cell + 1, std::ssize(all) - 1)];
    const double share = next.density < star_density ? std::log(own.density / star_density) /
                                                           std::log(own.density / next.density)
                                                     : 0.5;
    radius = std::lerp(own.radius, next.radius, share);
    mass += own.mass + (share - 0.5) * (share < 0.5 ? own.mass : next.mass);
  }
  const double ejected = dynamic_ != nullptr ? dynamic_->fluid().state().books.ejected_energy : 0;
  const std::vector<double> unbound = shell_column(all, &StarShell::unbound);
  row.insert(row.end(),
             {{"star_radius", radius},
              {"star_mass", mass / grams_per_solar_mass},
              {"explosion_energy", std::reduce(unbound.begin(), unbound.end(), ejected)}});
  return row;
}

}  // namespace

std::unique_ptr<Diagnostic> make_star_diagnostic(const Watched& watched) {
  Evolution& evolution = evolution_of(watched.simulation);
  const Geometry& geometry = evolution.space().mesh.geometry();
  if (!geometry.is_spherically_symmetric() || geometry.cells(0) < 2 ||
      !has_eos_points(evolution.background().matter)) {
    return nullptr;
  }
  return std::make_unique<StarDiagnostic>(evolution,
                                          dynamic_cast<const DynamicMatter*>(&watched.medium),
                                          watched.settings.extraction_radius);
}

}  // namespace nuboltz
