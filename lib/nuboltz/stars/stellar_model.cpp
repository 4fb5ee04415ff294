#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/stars/profile_metric.hpp>
#include <nuboltz/stars/stellar_model.hpp>

namespace nuboltz {
namespace {

/// At a radius of the star's own kind.
FluidCell star_at(const StellarModel& star, const Eos& eos, double radius) {
  const numerics::Between place(star.radii, radius);
  const EosPoint point{place.geometric(star.density), place.linear(star.temperature),
                       place.linear(star.electron_fraction)};
  const double taper = radius < star.radii[0] ? radius / star.radii[0] : 1;
  try {
    return {point.density, point.electron_fraction, taper * place.linear(star.velocity),
            eos.at(point)};
  } catch (const Error& error) {
    throw InputError("the star leaves the EOS at ", radius, " km: ", error.what());
  }
}

MatterProfile profile_within(const StellarModel& star, const Eos& eos, double edge) {
  MatterProfile profile;
  profile.is_areal = star.is_areal;
  profile.radii = {0};
  std::ranges::copy_if(star.radii, std::back_inserter(profile.radii),
                       [&](double radius) { return radius > 0 && radius < (1 - 1e-6) * edge; });
  profile.radii.push_back(edge);
  for (const double radius : profile.radii) {
    const FluidCell matter = star_at(star, eos, radius);
    profile.density.push_back(matter.density);
    profile.energy.push_back(matter.thermodynamics.energy);
    profile.pressure.push_back(matter.thermodynamics.pressure);
    profile.velocity.push_back(matter.velocity);
    if (!star.conformal_factor.empty()) {
      profile.conformal_factor.push_back(
          numerics::Between(star.radii, radius).linear(star.conformal_factor));
    }
  }
  return profile;
}

void check_star(const StellarModel& star, const Shells& shells) {
  for (const auto* column :
       {&star.density, &star.temperature, &star.electron_fraction, &star.velocity}) {
    if (!is_increasing(star.radii) || column->size() != star.radii.size()) {
      throw InputError(
          "a star needs density, temperature, electron fraction and velocity at two "
          "or more radii that increase");
    }
  }
  if (shells.centroids.back() > star.radii.back()) {
    throw InputError("the star ends at ", star.radii.back(), " km, but the mesh reaches ",
                     shells.faces.back(), " km; -atmosphere_density would fill the rest");
  }
}

}  // namespace

void add_atmosphere(StellarModel& star, double density, const Eos& eos) {
  const double temperature =
      std::max(star.temperature.back() * std::cbrt(std::min(density / star.density.back(), 1.0)),
               2 * eos.ranges().temperature.lower);
  for (double& own : star.density) {
    own = std::max(own, density);
  }
  const double edge = star.radii.back();
  const double surface = star.conformal_factor.empty() ? 1 : star.conformal_factor.back();
  for (int row = 0; row < 500; ++row) {
    star.radii.push_back(1.001 * edge * std::pow(1.05, row));
    star.density.push_back(density);
    star.temperature.push_back(temperature);
    star.electron_fraction.push_back(star.electron_fraction.back());
    star.velocity.push_back(0);
    if (!star.conformal_factor.empty()) {
      star.conformal_factor.push_back(1 + (surface - 1) * edge / star.radii.back());
    }
  }
}

std::vector<double> conformal_factor_of(const StellarModel& star, const Eos& eos,
                                        const Shells& shells) {
  check_star(star, shells);
  std::vector<double> isotropic;
  std::vector<double> stretches;  // Areal over isotropic radius.
  double edge = shells.faces.back();
  // Where areal radii are cut depends, weakly, on the metric.
  for (int iteration = 0; iteration < (star.is_areal ? 4 : 1); ++iteration) {
    const ProfileMetric metric = metric_of(profile_within(star, eos, edge));
    isotropic = metric.isotropic_radii;
    stretches.clear();
    for (const Frame& frame : metric.frames) {
      stretches.push_back(numerics::square(frame.conformal_factor));
    }
    edge = shells.faces.back() * stretches.back();
  }
  std::vector<double> factors;
  for (const double radius : shells.centroids) {
    factors.push_back(std::sqrt(numerics::Between(isotropic, radius).linear(stretches)));
  }
  return factors;
}

std::vector<FluidCell> cells_of(const StellarModel& star, const Eos& eos, const Shells& shells) {
  check_star(star, shells);
  const std::vector<double> factors = star.is_areal ? conformal_factor_of(star, eos, shells)
                                                    : std::vector<double>(shells.cells(), 1);
  std::vector<FluidCell> cells;
  for (Index cell = 0; cell < shells.cells(); ++cell) {
    cells.push_back(star_at(star, eos, shells.centroids[cell] * numerics::square(factors[cell])));
  }
  return cells;
}

}  // namespace nuboltz
