#include <algorithm>
#include <cmath>
#include <nuboltz/microphysics/electron_scattering.hpp>
#include <nuboltz/microphysics/fermi_window.hpp>

namespace nuboltz {

ElectronScattering::ElectronScattering(std::span<const double> energies, Index highest_degree)
    : energies_(energies.begin(), energies.end()),
      highest_degree_(highest_degree),
      unit_rule_(GaussRule(LeptonPhaseSpace::energy_points(highest_degree)).on(0, 1)),
      phase_spaces_(LeptonPhaseSpace::of_all(LeptonPhaseSpace::Channel::scattering, energies,
                                             highest_degree)) {}

ChiralIntegrals ElectronScattering::on_massless_electrons(double temperature, double mu_e) const {
  const Index bins = std::ssize(energies_);
  const std::vector<double> zeros((highest_degree_ + 1) * bins * bins);
  ChiralIntegrals result{zeros, zeros};
  FermiWindow window(unit_rule_, temperature);
  std::vector<double> soft(LeptonPhaseSpace::soft_terms(highest_degree_));
  auto space = phase_spaces_.begin();
  for (Index before = 0; before < bins; ++before) {
    for (Index after = 0; after <= before; ++after, ++space) {
      // The electron's state is filled before, and empty after it has taken up the energy.
      const double low = energies_[after];
      window.place(mu_e - (energies_[before] - low), mu_e);
      window.chebyshev_moments(0, low, soft);
      window.cover(low, INFINITY);
      Vector3 hard{};
      for (std::size_t node = 0; node < window.weights().size(); ++node) {
        const double weight = window.weights()[node];
        const double above = window.positions()[node] - low;
        hard = {hard[0] + weight, hard[1] + weight * above, hard[2] + weight * above * above};
      }
      for (Index degree = 0; degree <= highest_degree_; ++degree) {
        const auto whole = [&](LeptonPhaseSpace::Helicity helicity) {
          return space->soft_part(helicity, degree, soft) +
                 space->hard_part(helicity, degree, hard);
        };
        const Index entry = (degree * bins + before) * bins + after;
        result.left[entry] = whole(LeptonPhaseSpace::aligned);
        result.right[entry] = whole(LeptonPhaseSpace::opposed);
      }
    }
  }
  return result;
}

double ElectronScattering::mass_factor(double temperature, double mu_e) const {
  FermiWindow window(unit_rule_, temperature);
  window.place(std::min(mu_e, 0.0) - 100 * temperature, mu_e);
  const auto enthalpy = [&](double mass) {
    window.cover(mass, INFINITY);
    double sum = 0;
    for (std::size_t node = 0; node < window.weights().size(); ++node) {
      const double energy = window.positions()[node];
      const double momentum = std::sqrt((energy - mass) * (energy + mass));
      sum += window.weights()[node] * momentum * (energy * energy + momentum * momentum / 3);
    }
    return sum;
  };
  return enthalpy(constants::electron_mass) / enthalpy(0);
}

ChiralIntegrals ElectronScattering::integrals(double temperature, double mu_e) const {
  const double mu = std::abs(mu_e);
  ChiralIntegrals result = on_massless_electrons(temperature, mu);
  const double majority = mass_factor(temperature, mu);
  for (std::size_t entry = 0; entry < result.left.size(); ++entry) {
    result.left[entry] *= majority;
    result.right[entry] *= majority;
  }
  if (mu < 40 * temperature) {  // Beyond, the other charge is lost in the rounding.
    const ChiralIntegrals other = on_massless_electrons(temperature, -mu);
    const double minority = mass_factor(temperature, -mu);
    for (std::size_t entry = 0; entry < result.left.size(); ++entry) {
      result.left[entry] += minority * other.right[entry];
      result.right[entry] += minority * other.left[entry];
    }
  }
  if (mu_e < 0) {
    std::swap(result.left, result.right);
  }
  return result;
}

}  // namespace nuboltz
