#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/stars/tov_star.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/roots.hpp>

namespace nuboltz {
namespace {

using numerics::cube;
using numerics::square;

constexpr Index star_rows = 4000;

/// Matter in gravity_units.
struct Layer {
  double density;
  double energy_density;
  double pressure;
};

Layer layer_of(const Eos& eos, const EosPoint& point) {
  const Thermodynamics state = eos.at(point);
  const double density = point.density / gravity_units::density;
  return {density, density * (1 + state.energy / gravity_units::specific_energy),
          state.pressure / gravity_units::pressure};
}

/// The star inside an areal radius R.
struct Interior {
  double radius = 0;
  double mass = 0;
  double baryon_mass = 0;
  double log_lapse = 0;   ///< Relative to the centre.
  double log_factor = 0;  ///< Of the conformal factor, relative to the centre.
};

/// Adds the shell across which the pressure falls from one layer's to the other's. By the midpoint
/// rule in R^2, in which the equations are regular at the centre:
///   d ln lapse = -dP/(e + P) = (m/R^3 + 4 pi P) dR^2/(2 - 4m/R).
Interior with_shell(const Interior& inside, const Layer& inner, const Layer& outer) {
  const Layer mean{(inner.density + outer.density) / 2,
                   (inner.energy_density + outer.energy_density) / 2,
                   (inner.pressure + outer.pressure) / 2};
  const double rise = (inner.pressure - outer.pressure) / (mean.energy_density + mean.pressure);
  const auto volume_to = [&](double radius) {
    return 4 * constants::pi / 3 * (cube(radius) - cube(inside.radius));
  };
  // At the centre any first guess gives the right m/R^3.
  double growth = inside.radius > 0 ? 0 : 1e-12;
  double middle = 0;
  double compactness = 0;  // 2m/R
  for (int iteration = 0; iteration < 4; ++iteration) {
    middle = std::sqrt(square(inside.radius) + growth / 2);
    compactness = 2 * (inside.mass + mean.energy_density * volume_to(middle)) / middle;
    growth = 4 * rise * (1 - compactness) /
             (compactness / square(middle) + 8 * constants::pi * mean.pressure);
  }
  const double radius = std::sqrt(square(inside.radius) + growth);
  const double stretch = 1 / std::sqrt(1 - compactness);
  return {radius, inside.mass + mean.energy_density * volume_to(radius),
          inside.baryon_mass + stretch * mean.density * volume_to(radius), inside.log_lapse + rise,
          inside.log_factor + (1 - stretch) * growth / (4 * square(middle))};
}

void add_row(TovStar& star, const Interior& interior, const EosPoint& point) {
  star.areal_radii.push_back(interior.radius);
  star.density.push_back(point.density);
  star.temperature.push_back(point.temperature);
  star.electron_fraction.push_back(point.electron_fraction);
  star.lapse.push_back(std::exp(interior.log_lapse));
  star.conformal_factor.push_back(std::exp(interior.log_factor));
}

void match_to_vacuum(TovStar& star, const Interior& whole) {
  star.gravitational_mass = whole.mass / gravity_units::solar_mass;
  star.baryon_mass = whole.baryon_mass / gravity_units::solar_mass;
  const double lapse = std::sqrt(1 - 2 * whole.mass / whole.radius);
  const double lapse_scale = lapse / star.lapse.back();
  const double factor_scale = 2 / (1 + lapse) / star.conformal_factor.back();
  for (std::size_t row = 0; row < star.lapse.size(); ++row) {
    star.lapse[row] *= lapse_scale;
    star.conformal_factor[row] *= factor_scale;
    star.isotropic_radii.push_back(star.areal_radii[row] / square(star.conformal_factor[row]));
  }
}

void check_densities(const Range& range, double central, double surface) {
  for (const auto& [name, value] : {std::pair("central", central), {"surface", surface}}) {
    if (!range.contains(value)) {
      throw InputError("the star's ", name, " density is ", value, " g/cm^3, expected a number ",
                       range.description(), ", which the EOS covers");
    }
  }
  if (!(0 < surface && surface < central)) {
    throw InputError("the star's surface density is ", surface,
                     " g/cm^3, expected it above 0 and below the central ", central);
  }
}

}  // namespace

Frame TovStar::frame_at(double radius) const {
  if (radius >= isotropic_radii.back()) {
    const double potential = gravitational_mass * gravity_units::solar_mass / (2 * radius);
    return schwarzschild_frame(potential);
  }
  const numerics::Between place(isotropic_radii, radius);
  return {place.linear(lapse), place.linear(conformal_factor)};
}

EosPoint TovStar::matter_at(double radius) const {
  const numerics::Between place(isotropic_radii, radius);
  return {place.geometric(density), place.linear(temperature), place.linear(electron_fraction)};
}

TovStar hydrostatic_star(const Eos& eos, double central_density, double surface_density,
                         const std::function<EosPoint(double density)>& matter) {
  check_densities(eos.ranges().density, central_density, surface_density);
  TovStar star;
  star.densities_tried = star_rows + 1;
  Interior interior;
  const EosPoint centre = matter(central_density);
  Layer inner = layer_of(eos, centre);
  add_row(star, interior, centre);
  for (Index row = 1; row <= star_rows; ++row) {
    // Near the centre these densities are evenly spaced in radius.
    const double depth = square(static_cast<double>(row) / star_rows);
    const EosPoint point = matter(
        row < star_rows ? central_density * std::pow(surface_density / central_density, depth)
                        : surface_density);
    const Layer outer = layer_of(eos, point);
    if (!(outer.pressure < inner.pressure)) {
      ++star.skipped;
      inner = {outer.density, outer.energy_density, inner.pressure};
      continue;
    }
    interior = with_shell(interior, inner, outer);
    inner = outer;
    // The outermost layers can be thinner than the radius resolves.
    if (interior.radius > (1 + 1e-12) * star.radius()) {
      add_row(star, interior, point);
    }
  }
  if (star.density.size() < 2 || !positive.contains(interior.radius - 2 * interior.mass)) {
    throw InputError("no star has the central density ", central_density,
                     " g/cm^3: the pressure does not hold it up");
  }
  match_to_vacuum(star, interior);
  return star;
}

TovStar beta_equilibrium_star(const Eos& eos, double central_density, double surface_density,
                              std::optional<double> entropy) {
  if (entropy && !positive.contains(*entropy)) {
    throw InputError("the star's entropy is ", *entropy, ", expected a number above 0");
  }
  const EosRanges ranges = eos.ranges();
  double temperature = ranges.temperature.lower;
  Index fractions_at_edge = 0;
  Index temperatures_at_edge = 0;
  const auto equilibrium = [&](double density) {
    const auto state = [&](double fraction) {
      const EosPoint guess{density, temperature, fraction};
      return entropy ? eos.at_entropy(guess, *entropy) : eos.at(guess);
    };
    const auto excess = [&](double fraction) {
      const MatterState matter = eos.matter({density, state(fraction).temperature, fraction});
      if (std::isnan(matter.mu_e - matter.mu_hat)) {
        throw InputError("beta equilibrium needs mu_e and mu_hat, which the EOS lacks");
      }
      return matter.mu_e - matter.mu_hat;
    };
    const Range& range = ranges.electron_fraction;
    double fraction = excess(range.lower) > 0 ? range.lower : range.upper;
    if (fraction == range.lower || excess(range.upper) < 0) {
      ++fractions_at_edge;
    } else {
      fraction = bracketed_root(excess, range.lower, range.upper);
    }
    const Thermodynamics found = state(fraction);
    temperatures_at_edge += found.is_unreachable ? 1 : 0;
    temperature = found.temperature;
    return EosPoint{density, temperature, fraction};
  };
  TovStar star = hydrostatic_star(eos, central_density, surface_density, equilibrium);
  star.electron_fractions_at_edge = fractions_at_edge;
  star.temperatures_at_edge = temperatures_at_edge;
  return star;
}

}  // namespace nuboltz
