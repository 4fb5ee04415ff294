#include <nuboltz/fluid/conformal_gravity.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/support/registry.hpp>

namespace nuboltz {
namespace {

/// Leaves space flat.
class NoGravity final : public Gravity {
 public:
  using Gravity::Gravity;

  void solve_conformal_factor(std::span<const GravitySource> /*sources*/, RadialMetric& /*metric*/,
                              std::span<const double> /*energy_slopes*/) override {}
  void solve_lapse_and_shift(std::span<const GravitySource> /*sources*/,
                             RadialMetric& /*metric*/) override {}
  [[nodiscard]] RadialMetric metric_of(std::span<const StressEnergy> /*densities*/) override {
    return RadialMetric(shells_.cells());
  }
  [[nodiscard]] double mass(std::span<const GravitySource> sources,
                            const RadialMetric& /*metric*/) const override {
    double sum = 0;
    for (const GravitySource& source : sources) {
      sum += source.energy;
    }
    return sum;
  }
  [[nodiscard]] RadialMetric at_faces(const RadialMetric& /*metric*/) const override {
    return RadialMetric(shells_.cells() + 1);
  }
};

template <class Kind>
std::unique_ptr<Gravity> make_theory(const Shells& shells) {
  return std::make_unique<Kind>(shells);
}

}  // namespace

std::unique_ptr<Gravity> make_gravity(const std::string& name, const Shells& shells) {
  static const Registry<std::unique_ptr<Gravity> (*)(const Shells&)> theories{
      {"cfc", make_theory<ConformalGravity>}, {"none", make_theory<NoGravity>}};
  const auto* make = theories.find(name);
  if (make == nullptr) {
    throw InputError("no gravity is named '", name, "', expected ", joined(theories.names(), ", "));
  }
  return (*make)(shells);
}

StressEnergy fluid_stress_energy(double density, double energy, double pressure, double velocity) {
  const double inertia =
      (density * (gravity_units::specific_energy + energy) + pressure) / (1 - velocity * velocity);
  return {inertia - pressure, inertia * velocity, inertia * velocity * velocity + 3 * pressure};
}

GravitySource gravity_source(const StressEnergy& densities, double flat_volume,
                             double conformal_factor) {
  const double stretch = conformal_factor * conformal_factor;
  const double factor = flat_volume * numerics::cube(stretch) / gravity_units::pressure;
  return {factor * densities.energy, factor * stretch * densities.momentum,
          factor * densities.stress};
}

Frame RadialMetric::frame(Index place, double radius) const {
  const double psi = conformal_factor[place];
  return {lapse[place], psi, {psi * psi * radius * shift_over_radius[place], 0, 0}};
}

std::vector<GravitySource> Gravity::sources_of(std::span<const StressEnergy> densities,
                                               const RadialMetric& metric) const {
  std::vector<GravitySource> sources(shells_.cells());
  for (Index cell = 0; cell < shells_.cells(); ++cell) {
    sources[cell] =
        gravity_source(densities[cell], shells_.volumes[cell], metric.conformal_factor[cell]);
  }
  return sources;
}

}  // namespace nuboltz
