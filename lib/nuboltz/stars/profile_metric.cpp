#include <nuboltz/fluid/conformal_gravity.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/metric_branch.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/stars/profile_metric.hpp>

namespace nuboltz {
namespace {

using numerics::cube;
using numerics::square;

void check_profile(const MatterProfile& profile) {
  if (!is_increasing(profile.radii) || profile.radii.front() < 0) {
    throw InputError("the metric needs two or more radii that increase, and are not negative");
  }
  const auto check = [&](const char* name, const std::vector<double>& values, const Range& range) {
    if (values.size() != profile.radii.size()) {
      throw InputError("the metric needs the ", name, " at each radius");
    }
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (!range.contains(values[row])) {
        throw InputError("the ", name, " at ", profile.radii[row], " km is ", values[row],
                         ", expected a number ", range.description());
      }
    }
  };
  check("density", profile.density, non_negative);
  check("energy", profile.energy, {-gravity_units::specific_energy});
  check("pressure", profile.pressure, any_finite);
  check("velocity", profile.velocity, below_light_speed);
  if (!profile.conformal_factor.empty()) {
    check("conformal factor", profile.conformal_factor, positive);
  }
}

/// Faces that include the profile's radii, and are fine enough for a metric good to about 1e-6.
Faces subdivided(const std::vector<double>& radii) {
  const Index parts = 2 + 2000 / std::ssize(radii);
  Faces faces{0};
  for (const double radius : radii) {
    const Faces piece = uniform_faces(faces.back(), radius, faces.size() == 1 ? 50 + parts : parts);
    std::ranges::copy_if(piece, std::back_inserter(faces),
                         [&](double face) { return face > faces.back(); });
  }
  return faces;
}

std::vector<StressEnergy> densities_in(const Shells& shells, const MatterProfile& profile) {
  std::vector<StressEnergy> densities;
  for (const double radius : shells.centroids) {
    const numerics::Between place(profile.radii, radius);
    const double taper = radius < profile.radii[0] ? radius / profile.radii[0] : 1;
    densities.push_back(fluid_stress_energy(
        place.geometric(profile.density), place.linear(profile.energy),
        place.geometric(profile.pressure), taper * place.linear(profile.velocity)));
  }
  return densities;
}

/// The conformal factor at faces of areal radius R. With l the proper distance, the constraints are
///   (dR/dl)^2 = 1 - 2m/R,  dm/dR = 4 pi R^2 (E + 3 K^2/(32 pi)),  d(R^3 K)/dl = 8 pi R^3 S,
/// and the isotropic radius follows from d ln r = dl/R.
std::vector<double> areal_conformal_factors(const Shells& shells,
                                            const std::vector<StressEnergy>& densities) {
  const auto slope = [](double mass, double radius) {
    if (!(2 * mass < radius)) {
      throw InputError("no conformally flat metric holds this matter: the ",
                       rounded_text(mass / gravity_units::solar_mass, 4), " Msun inside ",
                       rounded_text(radius, 4), " km lie within their Schwarzschild radius");
    }
    return std::sqrt(1 - 2 * mass / radius);
  };
  std::vector<double> factors{1};
  double mass = 0;
  double moment = 0;  // R^3 K
  for (Index cell = 0; cell < shells.cells(); ++cell) {
    const double middle = midpoint(shells.faces, cell);
    const double energy = densities[cell].energy / gravity_units::pressure;
    const double gamma = slope(mass + energy * shells.volume(shells.faces[cell], middle), middle);
    const double gain = 2 * shells.centroids[cell] * shells.volumes[cell] / gamma *
                        densities[cell].momentum / gravity_units::pressure;
    const double curvature = (moment + gain / 2) / cube(shells.centroids[cell]);
    moment += gain;
    mass += shells.volumes[cell] * (energy + 3 * square(curvature) / (32 * constants::pi));
    factors.push_back(factors.back() * std::exp((1 - 1 / gamma) * shells.width(cell) / middle / 2));
  }
  const double edge = shells.faces.back();
  mass += square(moment) / (8 * cube(edge));  // Of the curvature outside.
  const double scale = 2 / (1 + slope(mass, edge)) / factors.back();
  std::ranges::for_each(factors, [&](double& factor) { factor *= scale; });
  return factors;
}

}  // namespace

ProfileMetric metric_of(const MatterProfile& profile) {
  check_profile(profile);
  const Shells given(subdivided(profile.radii));
  const std::vector<StressEnergy> densities = densities_in(given, profile);

  Faces isotropic = given.faces;
  RadialMetric metric(given.cells());
  if (profile.is_areal) {
    const std::vector<double> factors = areal_conformal_factors(given, densities);
    for (Index cell = 0; cell < given.cells(); ++cell) {
      isotropic[cell + 1] /= square(factors[cell + 1]);
      metric.conformal_factor[cell] = midpoint(factors, cell);
    }
  }
  ConformalGravity gravity{Shells(isotropic)};
  if (!profile.is_areal) {
    std::vector<double> known;
    for (Index cell = 0; cell < given.cells() && !profile.conformal_factor.empty(); ++cell) {
      known.push_back(
          numerics::Between(profile.radii, given.centroids[cell]).linear(profile.conformal_factor));
    }
    metric.conformal_factor = conformal_factor_of(given, densities, known);
  }
  const std::vector<GravitySource> sources = gravity.sources_of(densities, metric);
  gravity.solve_conformal_factor(sources, metric, {});
  gravity.solve_lapse_and_shift(sources, metric);

  const RadialMetric at_faces = gravity.at_faces(metric);
  ProfileMetric result{{}, {}, gravity.mass(sources, metric) / gravity_units::solar_mass};
  for (std::size_t row = 0; row < profile.radii.size(); ++row) {
    const Index face =
        std::ranges::lower_bound(given.faces, profile.radii[row]) - given.faces.begin();
    result.isotropic_radii.push_back(isotropic[face]);
    result.frames.push_back(at_faces.frame(face, isotropic[face]));
    result.frames.back().velocity[0] = profile.velocity[row];
  }
  return result;
}

}  // namespace nuboltz
