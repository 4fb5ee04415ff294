#include <nuboltz/momentum/massive_bins.hpp>
#include <nuboltz/transport/massive_correction.hpp>

namespace nuboltz {

MassiveCorrection::MassiveCorrection(const MomentumGrid& momentum)
    : momentum_(&momentum), states_(momentum.shape().size()) {
  growing_ = energies_ = shifting_ = after_ = moved_ = states_;
}

template <class Body>
void MassiveCorrection::for_each_of_spectra(Index spared, const Body& body) const {
  const Index bins = momentum_->energy.size();
  for (Index spectrum = 0; spectrum * bins < std::ssize(states_); ++spectrum) {
    for (Index bin = 0; bin < bins - spared; ++bin) {
      body(spectrum % momentum_->species, spectrum * bins + bin, momentum_->energy.weight(bin));
    }
  }
}

PerSpecies MassiveCorrection::growth(const UncorrectedStep& cell) {
  const double elapsed = cell.start + cell.step;
  set_massive_integrals(*momentum_, cell.coefficients->mass_after(elapsed), states_.data());
  set_massive_integrals(*momentum_, cell.coefficients->mass_rate, growing_.data());
  set_massive_energies(*momentum_, cell.budget->momenta[0], energies_.data());
  set_massive_energies(*momentum_, cell.budget->energy_rate, shifting_.data());
  PerSpecies growth{};
  held_ = {};
  for_each_of_spectra(0, [&](Index species, Index bin, double weight) {
    const double states = states_[bin] *= weight;
    const double growing = weight * growing_[bin];
    after_[bin] = std::clamp(cell.f[bin] + cell.step * cell.rate[bin], 0.0, 1.0);
    growth[species] += energies_[bin] * (states * cell.rate[bin] + growing * cell.f[bin]) +
                       shifting_[bin] * (states - elapsed * growing) * cell.initial[bin];
    held_[species] += std::abs(energies_[bin]) * states * after_[bin];
  });
  return growth;
}

PerSpecies MassiveCorrection::add(const UncorrectedStep& cell, const PerSpecies& energy) {
  constexpr double strongest = 0.5;
  PerSpecies sizes{};
  for_each_of_spectra(1, [&](Index species, Index bin, double /*weight*/) {
    const double rise = energies_[bin + 1] - energies_[bin];
    const double lower = after_[bin];
    const double upper = after_[bin + 1];
    moved_[bin] = std::min(states_[bin], states_[bin + 1]) *
                  (rise * energy[species] > 0 ? lower * (1 - upper) : -upper * (1 - lower));
    sizes[species] += std::abs(moved_[bin] * rise);
  });
  PerSpecies strengths{};  // Per c t.
  PerSpecies unpaid{};
  for (Index species = 0; species < momentum_->species; ++species) {
    const double wanted = std::abs(energy[species]);
    if (cell.step * wanted > energy_noise * held_[species]) {
      const double most = strongest / cell.step;
      const bool suffices = most * sizes[species] >= wanted;
      strengths[species] = suffices ? wanted / sizes[species] : most;
      unpaid[species] =
          suffices ? 0 : std::copysign(wanted - most * sizes[species], energy[species]);
    }
  }
  for_each_of_spectra(1, [&](Index species, Index bin, double /*weight*/) {
    cell.rate[bin] -= strengths[species] * moved_[bin] / states_[bin];
    cell.rate[bin + 1] += strengths[species] * moved_[bin] / states_[bin + 1];
  });
  return unpaid;
}

}  // namespace nuboltz
