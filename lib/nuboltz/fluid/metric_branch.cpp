#include <nuboltz/fluid/conformal_gravity.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/metric_branch.hpp>
#include <nuboltz/support/roots.hpp>
#include <optional>

namespace nuboltz {
namespace {

/// From the sources that the densities make in the given proper volumes. Nothing if the solution
/// has other volumes.
std::optional<RadialMetric> metric_in_volumes(Gravity& gravity,
                                              std::span<const StressEnergy> densities,
                                              const std::vector<double>& conformal_factor) {
  RadialMetric metric(std::ssize(densities));
  metric.conformal_factor = conformal_factor;
  const std::vector<GravitySource> sources = gravity.sources_of(densities, metric);
  gravity.solve_conformal_factor(sources, metric, {});
  if (!std::ranges::equal(metric.conformal_factor, conformal_factor, is_same_field)) {
    return std::nullopt;
  }
  gravity.solve_lapse_and_shift(sources, metric);
  return metric;
}

/// Integrates laplacian(psi) = -2 pi psi^5 E outwards. The last entry is psi at infinity.
std::vector<double> shot_from_centre(const Shells& shells, std::span<const StressEnergy> densities,
                                     double central) {
  std::vector<double> psi{central};
  double mass = 0;
  for (Index cell = 0; cell < shells.cells(); ++cell) {
    mass += std::pow(std::max(psi.back(), 0.0), 5) * densities[cell].energy * shells.volumes[cell] /
            gravity_units::pressure;
    const double outer = cell + 1 < shells.cells() ? 1 / shells.centroids[cell + 1] : 0;
    psi.push_back(psi.back() - mass / 2 * (1 / shells.centroids[cell] - outer));
  }
  return psi;
}

/// The first solution beyond the weak one.
std::optional<RadialMetric> strong_metric(Gravity& gravity, const Shells& shells,
                                          std::span<const StressEnergy> densities) {
  constexpr double stride = 1.01;
  constexpr int strides = 140;  // To a conformal factor of 4.
  const auto excess = [&](double central) {
    return shot_from_centre(shells, densities, central).back() - 1;
  };
  bool was_above = false;
  for (int step = 1; step <= strides; ++step) {
    const double central = std::pow(stride, step);
    const bool is_above = excess(central) > 0;
    if (was_above && !is_above) {
      std::vector<double> psi =
          shot_from_centre(shells, densities, bracketed_root(excess, central / stride, central));
      psi.pop_back();
      return metric_in_volumes(gravity, densities, psi);
    }
    was_above = is_above;
  }
  return std::nullopt;
}

/// The integral of |dP + (E + P) d ln lapse|, which vanishes for a static star.
double unbalanced_pressure(std::span<const StressEnergy> densities, const RadialMetric& metric) {
  double sum = 0;
  for (std::size_t cell = 1; cell < densities.size(); ++cell) {
    const StressEnergy& inner = densities[cell - 1];
    const StressEnergy& outer = densities[cell];
    const double inertia = (inner.energy + outer.energy + (inner.stress + outer.stress) / 3) / 2;
    sum += std::abs((outer.stress - inner.stress) / 3 +
                    inertia * std::log(metric.lapse[cell] / metric.lapse[cell - 1]));
  }
  return sum;
}

}  // namespace

bool is_same_field(double solved, double known) { return std::abs(solved / known - 1) < 0.01; }

bool is_strong_field(std::span<const double> conformal_factor) {
  return !conformal_factor.empty() && conformal_factor.front() > 1.1;
}

std::vector<double> conformal_factor_of(const Shells& shells,
                                        std::span<const StressEnergy> densities,
                                        const std::vector<double>& known) {
  ConformalGravity gravity(shells);
  if (is_strong_field(known) && metric_in_volumes(gravity, densities, known)) {
    return known;
  }
  const RadialMetric weak = gravity.metric_of(densities);
  const std::optional<RadialMetric> strong = strong_metric(gravity, shells, densities);
  const bool is_strong =
      strong && 2 * unbalanced_pressure(densities, *strong) < unbalanced_pressure(densities, weak);
  return is_strong ? strong->conformal_factor : weak.conformal_factor;
}

}  // namespace nuboltz
