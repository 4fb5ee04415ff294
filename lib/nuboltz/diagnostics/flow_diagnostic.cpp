#include <nuboltz/diagnostics/diagnostics.hpp>
#include <nuboltz/flow/flow_integrals.hpp>
#include <nuboltz/media/flowing_matter.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {
namespace {

/// [erg s]
constexpr double angular_momentum_unit =
    gravity_units::energy * constants::cm_per_km / constants::light_speed;

/// The mean of Legendre's polynomial of a positive degree between two cosines.
double mean_legendre(unsigned degree, const Range& cosines) {
  const auto integral = [&](double x) {
    // The recurrence, from P_0 and P_1.
    std::array<double, 3> last{0, 1, x};
    for (unsigned order = 1; order <= degree; ++order) {
      last = {last[1], last[2], ((2 * order + 1) * x * last[2] - order * last[1]) / (order + 1)};
    }
    return (last[2] - last[0]) / (2 * degree + 1);
  };
  return (integral(cosines.upper) - integral(cosines.lower)) / (cosines.upper - cosines.lower);
}

/// What matter does beyond spherical symmetry.
class FlowDiagnostic final : public Diagnostic {
 public:
  FlowDiagnostic(Evolution& evolution, FlowingMatter& matter)
      : evolution_(evolution),
        matter_(matter),
        km_(evolution.space().units.km()),
        rates_(matter.rays() ? quadrupole_rates(matter.flow()) : QuadrupoleRates{}) {
    const auto [of_matter, of_radiation] = matter.flow().angular_momenta(matter.radiation());
    first_angular_momentum_ = (of_matter + of_radiation) * angular_momentum_unit;
  }

  void after_step() override;
  Values columns() override;
  std::vector<std::pair<std::string, Values>> summary() override;

  // The waves of a neutron star reach a few kHz.
  [[nodiscard]] bool wants_row() const override {
    constexpr double interval = 0.05 * physical_units.light_speed;  // [km]
    return matter_.rays() && matter_.centre().density > star_density &&
           path_ >= row_path_ + interval;
  }

  NamedNumbers state() override {
    return {{"first_angular_momentum", "erg s", &first_angular_momentum_},
            {"path", "km", &path_},
            {"row_path", "km", &row_path_},
            {"axial_rate", "km^2", &rates_.axial},
            {"plus_rate", "km^2", &rates_.plus},
            {"cross_rate", "km^2", &rates_.cross},
            {"axial_strain", "km", &strains_.axial},
            {"plus_strain", "km", &strains_.plus},
            {"cross_strain", "km", &strains_.cross}};
  }

 private:
  void add_shock(Values& row) const;

  Evolution& evolution_;
  FlowingMatter& matter_;
  double km_;  ///< The km in a unit of length.
  double first_angular_momentum_;
  double path_ = 0;  ///< c t of the last step, and of the last row [km].
  double row_path_ = 0;
  QuadrupoleRates rates_;
  QuadrupoleRates strains_;  ///< Their derivatives over the last step.
};

void FlowDiagnostic::after_step() {
  const double path = evolution_.time() * evolution_.space().units.light_speed * km_;
  const double length = path - std::exchange(path_, path);
  if (matter_.rays()) {
    const QuadrupoleRates before = std::exchange(rates_, quadrupole_rates(matter_.flow()));
    strains_ = {(rates_.axial - before.axial) / length, (rates_.plus - before.plus) / length,
                (rates_.cross - before.cross) / length};
  }
}

// The radius is the mean plus the sum of multipole_l P_l(cos theta). A ray without a shock counts
// as the mean.
void FlowDiagnostic::add_shock(Values& row) const {
  const std::vector<std::optional<FluidSphere>> shocks = matter_.shocks();
  const double mean = matter_.shock().value_or(FluidSphere{}).areal_radius;
  const std::vector<Rays::Ray>& rays = matter_.rays()->all();
  const bool is_mirrored = rays.front().cosines.upper < 0.5 || rays.back().cosines.lower > -0.5;
  Range extremes{mean, mean};
  Vector3 multipoles{};
  for (std::size_t ray = 0; ray < rays.size(); ++ray) {
    const double radius = shocks[ray] ? shocks[ray]->areal_radius : mean;
    extremes = {std::min(extremes.lower, radius), std::max(extremes.upper, radius)};
    for (unsigned degree = 1; degree <= 3; ++degree) {
      multipoles[degree - 1] += is_mirrored && degree != 2
                                    ? 0
                                    : (2 * degree + 1) * rays[ray].weight * (radius - mean) *
                                          mean_legendre(degree, rays[ray].cosines);
    }
  }
  row.insert(row.end(), {{"shock_radius_min", extremes.lower / km_},
                         {"shock_radius_max", extremes.upper / km_},
                         {"shock_dipole", multipoles[0] / km_},
                         {"shock_quadrupole", multipoles[1] / km_},
                         {"shock_octupole", multipoles[2] / km_}});
}

Diagnostic::Values FlowDiagnostic::columns() {
  row_path_ = path_;
  const Flow& flow = matter_.flow();
  const FlowBooks books = reduced_struct(flow.mesh().mesh().comm(), flow.state().books, MPI_SUM);
  const auto [of_matter, of_radiation] = flow.angular_momenta(matter_.radiation());
  const double radiated = evolution_.solver().departed_angular_momentum();
  const double lost = books.outflow.angular_momentum - books.atmosphere.angular_momentum;
  const double copies = flow.mesh().copies();
  const double scale = copies * angular_momentum_unit;
  Values row{{"angular_momentum", scale * of_matter},
             {"neutrino_angular_momentum", scale * of_radiation},
             {"radiated_angular_momentum", copies * radiated},
             {"departed_angular_momentum", scale * lost},
             {"angular_momentum_error", scale * (of_matter + of_radiation + lost) +
                                            copies * (radiated - first_angular_momentum_)}};
  if (!matter_.rays()) {
    return row;
  }
  if (flow.settings().gravitates) {
    const Vector3& removed = flow.state().removed_momentum;
    row.emplace_back("removed_momentum", copies * std::sqrt(dot(removed, removed)) *
                                             gravity_units::energy / constants::light_speed);
  }
  add_shock(row);
  const TurbulentEnergies energies = turbulent_energies(flow);
  row.insert(row.end(), {{"turbulent_energy", energies.all * gravity_units::energy},
                         {"outer_turbulent_energy", energies.outside_star * gravity_units::energy},
                         {"wave_plus", strains_.axial * constants::cm_per_km}});
  if (flow.mesh().mesh().dimension() == 3) {
    row.insert(row.end(), {{"polar_wave_plus", strains_.plus * constants::cm_per_km},
                           {"polar_wave_cross", strains_.cross * constants::cm_per_km}});
  }
  return row;
}

std::vector<std::pair<std::string, Diagnostic::Values>> FlowDiagnostic::summary() {
  Values values = columns();
  const FluidTotals totals = matter_.totals();
  const double scale = matter_.flow().mesh().copies() / gravity_units::solar_mass;
  values.emplace_back("baryon_mass", scale * totals.baryons / gravity_units::baryons);
  if (matter_.flow().settings().gravitates) {
    values.emplace_back("gravitational_mass", scale * totals.energy / gravity_units::energy);
  }
  return {{"flow", values}};
}

}  // namespace

std::unique_ptr<Diagnostic> make_flow_diagnostic(const Watched& watched) {
  auto* matter = dynamic_cast<FlowingMatter*>(&watched.medium);
  return matter != nullptr && matter->flow().mesh().mesh().dimension() > 1
             ? std::make_unique<FlowDiagnostic>(evolution_of(watched.simulation), *matter)
             : nullptr;
}

}  // namespace nuboltz
