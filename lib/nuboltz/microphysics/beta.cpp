#include <algorithm>
#include <nuboltz/microphysics/beta.hpp>
#include <nuboltz/microphysics/mean_fields.hpp>
#include <nuboltz/microphysics/nuclear_capture.hpp>
#include <nuboltz/microphysics/nucleon_current.hpp>
#include <nuboltz/microphysics/targets.hpp>

namespace nuboltz {
namespace {

constexpr double nucleon_mass_gap = constants::neutron_mass - constants::proton_mass;

/// Energy times momentum of an electron or positron, or 0 below its mass [MeV^2].
double charged_lepton_states(double energy) {
  constexpr double mass = constants::electron_mass;
  return energy > mass ? energy * std::sqrt((energy - mass) * (energy + mass)) : 0;
}

}  // namespace

BetaProcesses::BetaProcesses(std::span<const double> energies, const WeakPhysics& physics)
    : energies_(energies.begin(), energies.end()), physics_(physics) {
  const NucleonCurrent current = NucleonCurrent::charged(physics);
  const double scale = physics.strength() * (1 + 3 * current.axial * current.axial);
  for (const double energy : energies) {
    on_neutron_.push_back(scale * current.correction(physics, Lepton::neutrino, energy));
    on_proton_.push_back(scale * current.correction(physics, Lepton::antineutrino, energy));
  }
}

std::vector<double> BetaProcesses::absorption(const MatterState& matter, Lepton lepton,
                                              SpecialRules& rules) const {
  const bool is_neutrino = lepton == Lepton::neutrino;
  const double field = physics_.has_mean_fields ? mean_field_difference(matter, rules) : 0;
  const auto [neutrons, protons] = convertible_nucleons(matter, rules, field);
  const double absorbers = is_neutrino ? neutrons : protons;
  const double emitters = is_neutrino ? protons : neutrons;
  const double sign = is_neutrino ? 1 : -1;

  // Absorptivity plus emissivity: unlike absorptivity/(1 - f_eq), this sum cannot overflow.
  std::vector<double> opacities = is_neutrino ? on_neutron_ : on_proton_;
  for (std::size_t bin = 0; bin < opacities.size(); ++bin) {
    const double charged = energies_[bin] + sign * (nucleon_mass_gap + field);
    const double excess = (charged - sign * matter.mu_e) / matter.temperature;
    opacities[bin] *= charged_lepton_states(charged) *
                      (absorbers * occupation_at(-excess) + emitters * occupation_at(excess));
  }
  if (is_neutrino && physics_.has_ensemble_capture) {
    add_ensemble_capture(matter, energies_, rules, opacities);
  } else if (is_neutrino) {
    add_heavy_nuclei(matter, rules, opacities);
  }
  return opacities;
}

// The Gamow-Teller transition of a proton in 1f7/2 to a neutron in 1f5/2 (Bruenn 1985, eq. C27).
void BetaProcesses::add_heavy_nuclei(const MatterState& matter, SpecialRules& rules,
                                     std::vector<double>& opacities) const {
  const double nuclei = heavy_nuclei_of(matter, rules);
  if (nuclei == 0) {
    return;
  }
  constexpr double excitation = 3;  // Of the daughter [MeV].
  const double protons = std::clamp(matter.z_heavy - 20, 0.0, 8.0);
  const double holes = std::clamp(40 - (matter.a_heavy - matter.z_heavy), 0.0, 6.0);
  const double scale = physics_.strength() * physics_.axial_coupling * physics_.axial_coupling *
                       (2. / 7) * protons * holes * nuclei;
  for (std::size_t bin = 0; bin < opacities.size(); ++bin) {
    const double electron = energies_[bin] + matter.mu_hat + excitation;
    const double excess = (electron - matter.mu_e) / matter.temperature;
    // The electron's occupation over the neutrino's in equilibrium.
    const double ratio =
        occupation_at(excess) + occupation_at(-excess) * std::exp(-excitation / matter.temperature);
    opacities[bin] += scale * charged_lepton_states(electron) * ratio;
  }
}

}  // namespace nuboltz
