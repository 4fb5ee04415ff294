#include <algorithm>
#include <nuboltz/microphysics/electron_pairs.hpp>
#include <nuboltz/microphysics/fermi_window.hpp>

namespace nuboltz {

ElectronPairs::ElectronPairs(std::span<const double> energies, Index highest_degree)
    : energies_(energies.begin(), energies.end()),
      highest_degree_(highest_degree),
      unit_rule_(GaussRule(LeptonPhaseSpace::energy_points(highest_degree)).on(0, 1)),
      phase_spaces_(
          LeptonPhaseSpace::of_all(LeptonPhaseSpace::Channel::pair, energies, highest_degree)) {}

ChiralIntegrals ElectronPairs::integrals(double temperature, double mu_e) const {
  constexpr double mass = constants::electron_mass;
  const double least = std::max(mass - temperature * temperature / mass, 0.0);
  const Index bins = std::ssize(energies_);
  const std::vector<double> zeros((highest_degree_ + 1) * bins * bins);
  ChiralIntegrals result{zeros, zeros};
  FermiWindow window(unit_rule_, temperature);
  std::vector<double> soft_electron(LeptonPhaseSpace::soft_terms(highest_degree_));
  std::vector<double> soft_positron(soft_electron.size());
  auto space = phase_spaces_.begin();
  for (Index harder = 0; harder < bins; ++harder) {
    for (Index softer = 0; softer <= harder; ++softer, ++space) {
      const double low = energies_[softer];
      const double high = energies_[harder];
      if (low * high <= mass * mass) {
        continue;
      }
      // Both states are empty: first against the positron's energy, then the electron's.
      const double total = low + high;
      window.place(-mu_e, total - mu_e);
      window.chebyshev_moments(least, low, soft_positron);
      window.place(mu_e, total + mu_e);
      window.chebyshev_moments(least, low, soft_electron);
      window.cover(std::max(low, least), std::min(high, total - least));
      Vector3 hard{};
      for (std::size_t node = 0; node < window.weights().size(); ++node) {
        const double weight = window.weights()[node];
        const double above = window.positions()[node] - low;
        const double below = high - window.positions()[node];
        hard = {hard[0] + weight * below * below, hard[1] + weight * below * above,
                hard[2] + weight * above * above};
      }
      for (Index degree = 0; degree <= highest_degree_; ++degree) {
        using enum LeptonPhaseSpace::Helicity;
        const auto whole = [&](LeptonPhaseSpace::Helicity electron,
                               LeptonPhaseSpace::Helicity positron) {
          return space->soft_part(electron, degree, soft_positron) +
                 space->soft_part(positron, degree, soft_electron) +
                 space->hard_part(electron, degree, hard);
        };
        const Index entry = (degree * bins + harder) * bins + softer;
        const Index mirrored = (degree * bins + softer) * bins + harder;
        result.left[entry] = result.right[mirrored] = whole(aligned, opposed);
        result.right[entry] = result.left[mirrored] = whole(opposed, aligned);
      }
    }
  }
  return result;
}

}  // namespace nuboltz
