#include <cmath>
#include <nuboltz/momentum/angular_basis.hpp>
#include <nuboltz/momentum/bin_sums.hpp>
#include <nuboltz/petsc/quadrature.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz {

std::vector<double> mean_harmonic(const DirectionGrid& grid, Index degree, Index order) {
  const GaussRule rule(static_cast<int>(degree) + 16);
  const auto frequency = static_cast<double>(std::abs(order));
  const auto primitive = [&](double phi) {
    if (order == 0) {
      return phi;
    }
    return std::sqrt(2.0) / frequency *
           (order > 0 ? std::sin(frequency * phi) : -std::cos(frequency * phi));
  };
  std::vector<double> means;
  for (Index ring = 0; ring < grid.theta_bins(); ++ring) {
    double polar = 0;
    for (const QuadratureNode& theta :
         rule.on(grid.theta_faces()[ring], grid.theta_faces()[ring + 1])) {
      polar += theta.weight * std::sin(theta.position) *
               std::sph_legendre(static_cast<unsigned>(degree),
                                 static_cast<unsigned>(std::abs(order)), theta.position);
    }
    for (Index sector = 0; sector < grid.phi_bins(); ++sector) {
      const double azimuthal =
          primitive(grid.phi_faces()[sector + 1]) - primitive(grid.phi_faces()[sector]);
      means.push_back(std::sqrt(4 * constants::pi) * polar * azimuthal /
                      grid.solid_angle(std::ssize(means)));
    }
  }
  return means;
}

AngularBasis::AngularBasis(const DirectionGrid& grid, Index highest_degree)
    : directions_(grid.size()), degrees_{0}, values_(directions_, 1.0) {
  for (Index bin = 0; bin < directions_; ++bin) {
    weights_.push_back(grid.solid_angle(bin) / (4 * constants::pi));
  }
  for (Index degree = 1; degree <= highest_degree && size() < directions_; ++degree) {
    const Index highest_order = std::min(degree, grid.phi_bins() / 2);
    for (Index order = -highest_order; order <= highest_order; ++order) {
      add_if_independent(mean_harmonic(grid, degree, order), degree);
    }
  }
}

void AngularBasis::project(Index groups, const double* bins, double* moments) const {
  sum_weighted_bins(size(), {directions_, groups}, weights_.data(), bins, moments);
}

std::vector<double> AngularBasis::pair_weights() const {
  std::vector<double> products;
  for (Index pair = 0; pair < size() * size(); ++pair) {
    const double* weight = weights(pair / size());
    std::transform(weight, weight + directions_, values(pair % size()),
                   std::back_inserter(products), std::multiplies());
  }
  return products;
}

std::vector<double> AngularBasis::remainder(std::vector<double> candidate) const {
  // Gram-Schmidt is orthogonal to round-off only after a second pass.
  for (Index turn = 0; turn < 2 * size(); ++turn) {
    const Index mode = turn % size();
    add_scaled(-dot(candidate.data(), weights(mode), directions_), values(mode), directions_,
               candidate.data());
  }
  return candidate;
}

void AngularBasis::add_if_independent(const std::vector<double>& candidate, Index degree) {
  constexpr double least_square = 1e-6;
  const std::vector<double> rest = remainder(candidate);
  double square = 0;
  for (Index bin = 0; bin < directions_; ++bin) {
    square += weights_[bin] * rest[bin] * rest[bin];
  }
  if (square < least_square) {
    return;
  }
  degrees_.push_back(degree);
  for (Index bin = 0; bin < directions_; ++bin) {
    values_.push_back(rest[bin] / std::sqrt(square));
    weights_.push_back(weights_[bin] * values_.back());
  }
}

}  // namespace nuboltz
