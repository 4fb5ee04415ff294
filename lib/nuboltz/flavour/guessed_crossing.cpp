#include <nuboltz/flavour/guessed_crossing.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

DirectionGrid directions_to_guess_on(const DirectionGrid& moments) {
  const bool is_line = moments.size() == 2;
  return {uniform_faces(0, constants::pi, is_line ? 32 : 12),
          uniform_faces(0, 2 * constants::pi, is_line ? 1 : 8), 0};
}

/// The Z whose distribution has this flux factor: the inverse of coth(Z) - 1/Z, by Cohen's (1991)
/// approximation and Newton's method.
double peaking_of(double flux_factor) {
  const double h = std::min(flux_factor, 0.999);  // No bin resolves a narrower beam.
  double z = h * (3 - h * h) / (1 - h * h);
  for (int round = 0; round < 2 && h > 0.01; ++round) {
    const double coth = 1 / std::tanh(z);
    z -= (coth - 1 / z - h) / (1 - coth * coth + 1 / (z * z));
  }
  return z;
}

}  // namespace

GuessedCrossing::GuessedCrossing(const MomentumGrid& momentum)
    : momentum_(momentum),
      excess_(momentum),
      directions_(directions_to_guess_on(momentum.directions)),
      cone_(directions_.size()),
      values_(cone_) {}

void GuessedCrossing::add_cone(double number, const Vector3& flux) {
  const double flux_factor = std::sqrt(dot(flux, flux));
  const double scale = flux_factor > 0 ? peaking_of(flux_factor) / flux_factor : 0;
  for (Index bin = 0; bin < directions_.size(); ++bin) {
    cone_[bin] = scale * dot(flux, directions_.direction(bin));
  }
  std::ranges::transform(cone_, cone_.begin(), [peak = std::ranges::max(cone_)](double exponent) {
    return std::exp(exponent - peak);
  });
  add_scaled(number / dot(cone_.data(), directions_.linear_integrals(), directions_.size()),
             cone_.data(), directions_.size(), values_.data());
}

Crossing GuessedCrossing::in(const double* comoving, const double* opacity, double width) {
  constexpr double sphere = 4 * constants::pi;
  const Index bins = momentum_.energy.size();
  std::ranges::fill(values_, 0);
  for (Index first = 0; first < momentum_.groups(); first += bins) {
    const auto moment = [&](Index row) {
      return dot(&excess_.weights()[first], comoving + row * momentum_.groups() + first, bins);
    };
    if (const double mean = moment(0); std::isnormal(mean)) {
      add_cone(sphere * mean, {moment(1) / mean, moment(2) / mean, moment(3) / mean});
    }
  }
  Population population = excess_.population_of(comoving, opacity);
  population.number *= sphere;
  return excess_.crossing({values_, directions_.linear_integrals()}, population, width);
}

}  // namespace nuboltz
