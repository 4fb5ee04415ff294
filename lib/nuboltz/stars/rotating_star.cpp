#include <nuboltz/fluid/gravity.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/stars/rotating_star.hpp>

namespace nuboltz {
namespace {

using numerics::square;

Geometry quadrant_geometry() {
  constexpr Index inner_cells = 160;
  constexpr Index outer_cells = 64;
  constexpr Index bands = 32;
  constexpr double edge = 40;
  Faces radii = uniform_faces(0, 1, inner_cells);
  const Faces outer = stretched_faces(1, edge, outer_cells, radii[1]);
  radii.insert(radii.end(), outer.begin() + 1, outer.end());
  return {Coordinates::spherical, {radii, uniform_faces(0, constants::pi / 2, bands)}};
}

}  // namespace

RotatingStar::RotatingStar(const Eos& eos, TovStar at_rest, double axis_ratio)
    : radius(at_rest.isotropic_radii.back()),
      at_rest_(std::move(at_rest)),
      axis_ratio_(axis_ratio) {
  constexpr int most_iterations = 400;
  std::ranges::transform(at_rest_.lapse, std::back_inserter(log_lapses_),
                         [](double lapse) { return std::log(lapse); });
  const MeasuredMesh mesh(Mesh(PETSC_COMM_SELF, quadrant_geometry()), 1);
  Xcfc gravity(mesh, false);
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    const auto [shell, band, sector] = mesh.mesh().index(cell);
    if (band == 0) {
      square_radii_.push_back(mesh.axis_at(0, 0).cell(shell).even);
    }
    if (shell == 0) {
      square_cosines_.insert(square_cosines_.begin(), square(mesh.axis_at(0, 1).cell(band).even));
    }
    const Frame frame = at_rest_.frame_at(radius * mesh.place(cell).radius());
    potentials_.push_back({std::log(frame.lapse), std::log(frame.conformal_factor), 0});
  }
  for (int iteration = 0;; ++iteration) {
    const double before = radius;
    solve_metric(eos, mesh, gravity);
    fit_shape();
    if (std::abs(radius / before - 1) < 1e-8) {
      break;
    }
    if (iteration == most_iterations || !std::isfinite(radius + angular_velocity)) {
      throw InputError("-star_axis_ratio: found no star of this shape and density");
    }
  }
  const auto surface_potential_at = [&](double distance) {
    const Vector3 potentials = potentials_at(distance, 0);
    const double speed = (angular_velocity * radius + potentials[2]) * distance *
                         std::exp(2 * potentials[1] - potentials[0]);
    return potentials[0] + std::log1p(-speed * speed) / 2;
  };
  if (!(surface_potential_at(0.99) < surface_potential_)) {
    throw InputError("-star_axis_ratio: at ", axis_ratio,
                     " the equator would shed its mass; take a rounder star");
  }
}

Vector3 RotatingStar::potentials_at(double distance, double height) const {
  const double square_radius = square(distance) + square(height);
  const double inside = std::min(square_radius, square_radii_.back());
  const auto place_in = [](const std::vector<double>& positions, double position) {
    const Index row = locate(positions, position);
    return std::pair{row, (position - positions[row]) / (positions[row + 1] - positions[row])};
  };
  const auto [shell, outwards] = place_in(square_radii_, inside);
  const auto [band, upwards] =
      place_in(square_cosines_, square_radius > 0 ? square(height) / square_radius : 1.0 / 3);
  Vector3 result{};
  for (Index corner = 0; corner < 4; ++corner) {
    const double weight =
        (corner % 2 == 1 ? outwards : 1 - outwards) * (corner / 2 == 1 ? upwards : 1 - upwards);
    const Index row = std::ssize(square_cosines_) - 1 - band - corner / 2;
    for (Index entry = 0; entry < 3; ++entry) {
      result[entry] +=
          weight * potentials_[row * std::ssize(square_radii_) + shell + corner % 2][entry];
    }
  }
  const double fall = square_radius > inside ? std::sqrt(inside / square_radius) : 1;
  return {fall * result[0], fall * result[1], fall * fall * fall * result[2]};
}

RotatingStar::Point RotatingStar::point_with(const Vector3& potentials, double distance,
                                             double height) const {
  const double psi = std::exp(potentials[1]);
  Point point{{std::exp(potentials[0]), psi, {0, 0, psi * psi * distance * potentials[2]}}, {}};
  const double speed =
      (angular_velocity * radius + potentials[2]) * distance * psi * psi / point.frame.lapse;
  const double log_enthalpy = surface_potential_ - potentials[0] - std::log1p(-speed * speed) / 2;
  if (square(distance) + square(height) < 1 && log_enthalpy > 0) {
    const numerics::Between place(log_lapses_, log_lapses_.back() - log_enthalpy);
    point.matter = {place.geometric(at_rest_.density), place.linear(at_rest_.temperature),
                    place.linear(at_rest_.electron_fraction)};
    point.frame.velocity[2] = speed;
  }
  return point;
}

RotatingStar::Point RotatingStar::at(double distance, double height) const {
  return point_with(potentials_at(distance / radius, height / radius), distance / radius,
                    height / radius);
}

// The logarithms grow as the square of the radius.
void RotatingStar::fit_shape() {
  const double factor = (log_lapses_.back() - log_lapses_.front()) /
                        (potentials_at(0, axis_ratio_)[0] - potentials_at(0, 0)[0]);
  radius *= std::sqrt(factor);
  for (Vector3& cell : potentials_) {
    cell = {factor * cell[0], factor * cell[1], factor * cell[2]};
  }
  surface_potential_ = potentials_at(0, axis_ratio_)[0];
  const Vector3 equator = potentials_at(1, 0);
  const double speed =
      axis_ratio_ < 1 ? std::sqrt(std::max(-std::expm1(2 * (surface_potential_ - equator[0])), 0.0))
                      : 0;
  angular_velocity = (speed * std::exp(equator[0] - 2 * equator[1]) - equator[2]) / radius;
}

void RotatingStar::solve_metric(const Eos& eos, const MeasuredMesh& mesh, Xcfc& gravity) {
  if (mass == 0) {
    fit_shape();
  }
  std::vector<MetricSource> sources(mesh.own_cells());
  MetricField metric;
  baryon_mass = 0;
  angular_momentum = 0;
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    const CellPlace& place = mesh.place(cell);
    const auto [frame, matter] = point_with(potentials_[cell], place.levers[2], place.position[2]);
    metric.cells.push_back({frame.lapse, frame.conformal_factor, {}});
    if (matter) {
      const double speed = frame.velocity[2];
      const Thermodynamics state = eos.at(*matter);
      const double volume = place.flat.volume * radius * radius;
      const GravitySource source =
          gravity_source(fluid_stress_energy(matter->density, state.energy, state.pressure, speed),
                         volume, frame.conformal_factor);
      sources[cell] = {source.energy, {0, 0, source.momentum}, source.stress};
      baryon_mass += mesh.copies() * radius * volume * std::pow(frame.conformal_factor, 6) *
                     matter->density / (gravity_units::density * std::sqrt(1 - speed * speed));
      angular_momentum += mesh.copies() * radius * radius * place.levers[2] * source.momentum;
    }
  }
  mass = mesh.copies() * radius * gravity.solve_conformal_factor(sources, metric);
  gravity.solve_lapse_and_shift(sources, metric);
  for (Index cell = 0; const auto& [lapse, psi, shift] : metric.cells) {
    potentials_[cell] = {std::log(lapse), std::log(psi), shift[2] / mesh.place(cell).levers[2]};
    ++cell;
  }
}

}  // namespace nuboltz
