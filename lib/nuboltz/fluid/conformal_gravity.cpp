#include <algorithm>
#include <nuboltz/fluid/conformal_gravity.hpp>
#include <nuboltz/fluid/numerics.hpp>

namespace nuboltz {

using numerics::cube;
using numerics::square;

ConformalGravity::ConformalGravity(const Shells& shells)
    : Gravity(shells), poisson_(std::make_unique<RadialPoisson>(shells)) {
  for (Index cell = 0; cell < shells.cells(); ++cell) {
    const double lower = shells.volume(shells.faces[cell], midpoint(shells.faces, cell));
    halves_.push_back({lower, shells.volumes[cell] - lower});
  }
  // Outside, the curvature falls as r^-3: its square fills as much volume again as the mesh has.
  halves_.back()[upper_side] += shells.volume(0, shells.faces.back());
}

// The momentum constraint: d(r^3 A)/dr = 8 pi r^3 conformal_factor^6 S_r.
std::vector<double> ConformalGravity::curvatures(std::span<const GravitySource> sources) const {
  std::vector<double> curvature(shells_.cells() + 1);
  double moment = 0;
  for (Index cell = 0; cell < shells_.cells(); ++cell) {
    moment += 2 * shells_.lever(cell) * sources[cell].momentum;
    curvature[cell + 1] = moment / cube(shells_.faces[cell + 1]);
  }
  return curvature;
}

std::vector<double> ConformalGravity::curvature_energies(
    const std::vector<double>& curvature) const {
  std::vector<double> energies(shells_.cells());
  for (Index cell = 0; cell < shells_.cells(); ++cell) {
    energies[cell] = 3 / (32 * constants::pi) *
                     (halves_[cell][lower_side] * square(curvature[cell]) +
                      halves_[cell][upper_side] * square(curvature[cell + 1]));
  }
  return energies;
}

void ConformalGravity::solve_conformal_factor(std::span<const GravitySource> sources,
                                              RadialMetric& metric,
                                              std::span<const double> energy_slopes) {
  const std::vector<double> kinetic = curvature_energies(curvatures(sources));
  const std::vector<double> guess = metric.conformal_factor;
  const auto law = [&](Index cell, double psi) {
    const double inverse = 1 / psi;
    const double slope = energy_slopes.empty() ? 0 : energy_slopes[cell];
    const double energy = sources[cell].energy + slope * std::log(psi / guess[cell]);
    const double curved = kinetic[cell] * cube(square(inverse));
    return RadialPoisson::Source{(energy + curved) * inverse,
                                 (slope - energy - 7 * curved) * square(inverse)};
  };
  poisson_->solve("conformal factor", law, metric.conformal_factor);
}

void ConformalGravity::solve_lapse_and_shift(std::span<const GravitySource> sources,
                                             RadialMetric& metric) {
  const std::vector<double> curvature = curvatures(sources);
  std::vector<double> factors = curvature_energies(curvature);
  std::vector<double> product(shells_.cells());  // lapse * conformal_factor
  for (Index cell = 0; cell < shells_.cells(); ++cell) {
    const double stretch = square(metric.conformal_factor[cell]);
    const GravitySource& source = sources[cell];
    factors[cell] =
        -(source.energy + 2 * source.stress + 7 * factors[cell] / cube(stretch)) / stretch;
    product[cell] = metric.lapse[cell] * metric.conformal_factor[cell];
  }
  const auto law = [&](Index cell, double value) {
    return RadialPoisson::Source{factors[cell] * value, factors[cell]};
  };
  poisson_->solve("lapse", law, product);
  std::ranges::transform(product, metric.conformal_factor, metric.lapse.begin(), std::divides());
  integrate_shift(curvature, metric);
}

// d(beta/r)/dr = 3 lapse A/(2 r conformal_factor^6), inwards from infinity.
void ConformalGravity::integrate_shift(const std::vector<double>& curvature,
                                       RadialMetric& metric) const {
  double sum = 0;
  double outer_weight = 0;
  for (Index cell = shells_.cells() - 1; cell >= 0; --cell) {
    const double factor = metric.lapse[cell] / cube(square(metric.conformal_factor[cell]));
    const double weight = outer_weight + factor * halves_[cell][upper_side];
    sum -= 3 / (8 * constants::pi) * weight * curvature[cell + 1] / cube(shells_.faces[cell + 1]);
    metric.shift_over_radius[cell] = sum;
    outer_weight = factor * halves_[cell][lower_side];
  }
}

// From flat space the iterates rise towards the weaker solution, or without bound.
RadialMetric ConformalGravity::metric_of(std::span<const StressEnergy> densities) {
  constexpr int most_iterations = 2000;
  constexpr double runaway = 10;
  RadialMetric metric(shells_.cells());
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const double before = metric.conformal_factor[0];
    const std::vector<GravitySource> sources = sources_of(densities, metric);
    if (before > runaway || mass(sources, metric) > runaway * shells_.faces.back()) {
      break;
    }
    solve_conformal_factor(sources, metric, {});
    if (std::abs(metric.conformal_factor[0] - before) < 1e-13) {
      solve_lapse_and_shift(sources, metric);
      return metric;
    }
  }
  throw InputError(
      "no conformally flat metric holds this matter: it is too dense for its size. Near the "
      "heaviest star, give the conformal factor that it had, or areal radii");
}

double ConformalGravity::mass(std::span<const GravitySource> sources,
                              const RadialMetric& metric) const {
  const std::vector<double> kinetic = curvature_energies(curvatures(sources));
  double sum = 0;
  for (Index cell = 0; cell < shells_.cells(); ++cell) {
    const double psi = metric.conformal_factor[cell];
    sum += (sources[cell].energy + kinetic[cell] / cube(square(psi))) / psi;
  }
  return sum;
}

RadialMetric ConformalGravity::at_faces(const RadialMetric& metric) const {
  RadialMetric faces;
  faces.conformal_factor = poisson_->at_faces(metric.conformal_factor);
  faces.lapse = poisson_->at_faces(metric.lapse);
  faces.shift_over_radius = poisson_->at_faces(metric.shift_over_radius);

  // Outside, it is lapse * conformal_factor - 1 that falls as 1/r, and beta/r falls as r^-3.
  const Index last = shells_.cells() - 1;
  faces.lapse.back() = poisson_->at_edge(metric.lapse[last] * metric.conformal_factor[last]) /
                       faces.conformal_factor.back();
  faces.shift_over_radius.back() =
      metric.shift_over_radius[last] * cube(midpoint(shells_.faces, last) / shells_.faces.back());
  return faces;
}

}  // namespace nuboltz
