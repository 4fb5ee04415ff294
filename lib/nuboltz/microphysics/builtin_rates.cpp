#include <algorithm>
#include <nuboltz/microphysics/bremsstrahlung.hpp>
#include <nuboltz/microphysics/builtin_rates.hpp>
#include <nuboltz/microphysics/kernel_average.hpp>
#include <nuboltz/microphysics/nucleon_exchange.hpp>
#include <nuboltz/microphysics/targets.hpp>
#include <nuboltz/momentum/species.hpp>
#include <set>

namespace nuboltz {
namespace {

Flavour flavour_of(Index species) { return species < 2 ? Flavour::electron : Flavour::heavy; }
Lepton lepton_of(Index species) {
  return species % 2 == 0 ? Lepton::neutrino : Lepton::antineutrino;
}

/// The values that `of_lepton` gives for a species: their mean, if it stands for both leptons.
template <class Function>
std::vector<double> for_species(Index species, Index count, const Function& of_lepton) {
  std::vector<double> values = of_lepton(lepton_of(species));
  if (antiparticle(species, count) == species) {
    const std::vector<double> others = of_lepton(Lepton::antineutrino);
    std::transform(values.begin(), values.end(), others.begin(), values.begin(),
                   [](double left, double right) { return (left + right) / 2; });
  }
  return values;
}

/// mu_e - mu_hat, or 0 if that is not known.
double electron_neutrino_potential(const MatterState& matter) {
  const double potential = matter.mu_e - matter.mu_hat;
  return std::isnan(potential) ? 0 : potential;
}

/// With antineutrinos in equilibrium, nu_e's pair kernel is an emissivity and an absorptivity. They
/// get no positive chemical potential, which only matter too thin to hold them has.
void absorb_partner(const Kernel& kernel, const EnergyGrid& grid, const MatterState& matter,
                    std::vector<double>& absorption) {
  for (Index partner = 0; partner < kernel.bins; ++partner) {
    const double excess =
        (grid.energies()[partner] + std::max(electron_neutrino_potential(matter), 0.0)) /
        matter.temperature;
    const double empty = occupation_at(-excess);
    const double filled = occupation_at(excess);
    for (Index bin = 0; bin < kernel.bins; ++bin) {
      const Index entry = kernel.entry(0, partner, bin);
      absorption[bin] += kernel.gain[entry] * empty + kernel.loss[entry] * filled;
    }
  }
}

std::array<std::pair<bool, const char*>, 8> named_rules(const SpecialRules& rules) {
  return {{std::pair{rules.nucleon_blocking_bounded, "nucleon_blocking_bounded"},
           {rules.nucleon_response_extrapolated, "nucleon_response_extrapolated"},
           {rules.ion_coupling_below_fit, "ion_coupling_below_fit"},
           {rules.ion_coupling_above_fit, "ion_coupling_above_fit"},
           {rules.heavy_nuclei_without_mass, "heavy_nuclei_without_mass"},
           {rules.temperature_below_electron_mass, "temperature_below_electron_mass"},
           {rules.daughter_nuclei_bounded, "daughter_nuclei_bounded"},
           {rules.mean_field_bounded, "mean_field_bounded"}}};
}

}  // namespace

BuiltinRates::BuiltinRates(RateRequest request, WeakPhysics physics)
    : request_(std::move(request)), physics_(physics) {
  species_names(request_.species);  // Refuses other counts.
  if (request_.highest_degree < 0 || request_.highest_elastic_degree < 1) {
    throw InputError("got Legendre degrees ", request_.highest_degree, " for the kernels and ",
                     request_.highest_elastic_degree,
                     " for elastic scattering, expected at least 0 and 1");
  }
  const std::vector<double>& energies = request_.energy.energies();
  if (request_.interactions.beta) {
    beta_.emplace(energies, physics_);
  }
  if (request_.interactions.elastic) {
    elastic_.emplace(energies, physics_, request_.highest_elastic_degree);
  }
  if (request_.interactions.electron_scattering) {
    electron_scattering_.emplace(energies, request_.highest_degree);
  }
  if (request_.interactions.pair && has_pairs()) {
    electron_pairs_.emplace(energies,
                            std::max(request_.highest_degree, request_.least_pair_degree));
  }
  for (const auto& [is_used, name] : named_rules({})) {
    counts_[name] = {};
  }
}

bool BuiltinRates::has_pairs() const {
  return (request_.interactions.pair || request_.interactions.bremsstrahlung) &&
         (request_.has_electron_flavour_pairs || request_.species > 2);
}

bool BuiltinRates::has_absent_partner() const { return has_pairs() && request_.species == 1; }

std::string BuiltinRates::description() const {
  std::string corrections;
  for (const auto& [is_on, name] : {std::pair{physics_.has_weak_magnetism, "weak magnetism"},
                                    {physics_.has_recoil, "recoil"},
                                    {physics_.has_strangeness, "strangeness"},
                                    {physics_.has_nucleon_correlations, "nucleon correlations"},
                                    {physics_.has_ion_correlations, "ion correlations"},
                                    {physics_.has_ensemble_capture, "ensemble capture"},
                                    {physics_.has_mean_fields, "mean fields"},
                                    {physics_.has_nucleon_exchange, "nucleon energy exchange"},
                                    {physics_.has_pair_conversion, "pair conversion"}}) {
    if (is_on) {
      corrections += text(corrections.empty() ? "with " : ", ", name);
    }
  }
  return "built in, " + (corrections.empty() ? "without corrections (Bruenn 1985)" : corrections);
}

std::vector<std::string> BuiltinRates::needed_fields() const {
  std::set<std::string> needed{"temperature"};
  if (beta_ || elastic_) {
    needed.insert({"density", "x_n", "x_p", "x_heavy", "a_heavy", "z_heavy"});
  }
  if (beta_ || has_absent_partner()) {
    needed.insert({"mu_e", "mu_hat"});
  }
  if (beta_ && physics_.has_ensemble_capture) {
    needed.insert("electron_fraction");
  }
  if (has_pair_conversion()) {
    needed.insert({"density", "mu_hat"});
  }
  if (elastic_) {
    needed.insert("x_alpha");  // The other clusters are 0 unless given.
  }
  if (electron_scattering_ || electron_pairs_) {
    needed.insert("mu_e");
  }
  if (request_.interactions.bremsstrahlung && has_pairs()) {
    needed.insert({"density", "x_n", "x_p"});
  }
  std::vector<std::string> names;
  for (const MatterField& field : matter_fields) {
    if (needed.contains(field.name)) {
      names.emplace_back(field.name);
    }
  }
  return names;
}

std::vector<std::string> BuiltinRates::notes() const {
  if (has_absent_partner()) {
    return {"with one species, pair processes take anti_nu_e to be in equilibrium"};
  }
  return {};
}

CellRates BuiltinRates::rates(const MatterState& matter) const { return evaluate(matter, true); }

CellRates BuiltinRates::rates_but_kernels(const MatterState& matter) const {
  return evaluate(matter, false);
}

CellRates BuiltinRates::evaluate(const MatterState& matter, bool has_kernels) const {
  const Index bins = request_.energy.size();
  CellRates result = CellRates::transparent(request_.species * bins);
  SpecialRules rules;
  set_equilibrium(matter, result);
  if (beta_) {
    for (Index species = 0; species < std::min<Index>(request_.species, 2); ++species) {
      const std::vector<double> opacities = beta_->absorption(matter, lepton_of(species), rules);
      std::copy(opacities.begin(), opacities.end(), result.absorption.begin() + species * bins);
    }
  }
  if (elastic_) {
    set_elastic(elastic_->opacities(matter, rules), result);
  }
  add_scattering(matter, has_kernels, result);
  if (has_kernels ? has_pairs() : has_absent_partner()) {
    add_pairs(matter, result);
  }
  for (Index group = 0; group < result.groups(); ++group) {
    result.emission[group] = result.absorption[group] * result.equilibrium_f[group];
  }
  rules.temperature_below_electron_mass =
      (electron_scattering_ || electron_pairs_) && matter.temperature < constants::electron_mass;
  count(rules);
  return result;
}

void BuiltinRates::set_equilibrium(const MatterState& matter, CellRates& rates) const {
  const double mu = electron_neutrino_potential(matter);
  rates.equilibrium_f.clear();
  for (Index species = 0; species < request_.species; ++species) {
    for (const double energy : request_.energy.energies()) {
      rates.equilibrium_f.push_back(
          occupation_at((energy - lepton_charge(species) * mu) / matter.temperature));
    }
  }
}

void BuiltinRates::set_elastic(const ElasticScattering::Opacities& opacities,
                               CellRates& rates) const {
  const Index bins = request_.energy.size();
  const Index degrees = request_.highest_elastic_degree + 1;
  rates.elastic.resize(degrees * rates.groups());
  for (Index species = 0; species < request_.species; ++species) {
    const std::vector<double> values = for_species(species, request_.species, [&](Lepton lepton) {
      return lepton == Lepton::neutrino ? opacities.neutrino : opacities.antineutrino;
    });
    for (Index degree = 0; degree < degrees; ++degree) {
      std::copy_n(values.begin() + degree * bins, bins,
                  rates.elastic.begin() + degree * rates.groups() + species * bins);
    }
  }
}

void BuiltinRates::add_scattering(const MatterState& matter, bool has_kernels,
                                  CellRates& rates) const {
  const bool on_electrons = electron_scattering_ && has_kernels;
  const bool on_nucleons = elastic_ && physics_.has_nucleon_exchange;
  if (!on_electrons && !on_nucleons) {
    return;
  }
  const Index bins = request_.energy.size();
  const double temperature = matter.temperature;
  const KernelAverage average(request_, temperature);
  const ChiralIntegrals integrals =
      on_electrons ? electron_scattering_->integrals(temperature, matter.mu_e) : ChiralIntegrals();
  for (Index species = 0; species < request_.species; ++species) {
    std::vector<double> downward = for_species(species, request_.species, [&](Lepton lepton) {
      return integrals.coefficients(physics_, flavour_of(species), lepton);
    });
    average.apply(KernelAverage::Process::scattering, downward);
    if (on_nucleons) {
      const std::vector<double> opacities =
          for_species(species, request_.species,
                      [&](Lepton lepton) { return elastic_->nucleon_transport(matter, lepton); });
      const NucleonExchange exchange(request_.energy, temperature, opacities);
      exchange.take_from(std::span(rates.equilibrium_f).subspan(species * bins),
                         std::span(rates.elastic).subspan(species * bins));
      downward.resize((request_.highest_degree + 1) * bins * bins);
      exchange.add_to(downward);
    }
    if (has_kernels) {
      rates.kernels.push_back(scattering_kernel(request_.energy, temperature, species, downward));
    }
  }
}

// After Buras et al. 2003: where they are trapped, nu_e and anti_nu_e annihilate as left-handed
// electrons with C_V = C_A = 1/2 would. The matter pays, as it keeps them in equilibrium.
std::vector<double> BuiltinRates::pair_conversion(const MatterState& matter) const {
  constexpr double trapping_density = 1e12;  // [g/cm^3]
  const double trapped = 1 / (1 + std::pow(trapping_density / matter.density, 2));
  if (!has_pair_conversion() || trapped < 1e-6) {
    return {};
  }
  std::vector<double> annihilation =
      electron_pairs_->integrals(matter.temperature, electron_neutrino_potential(matter)).left;
  for (double& coefficient : annihilation) {
    coefficient *= trapped * physics_.strength() * constants::light_speed;
  }
  return annihilation;
}

void BuiltinRates::add_pairs(const MatterState& matter, CellRates& rates) const {
  const EnergyGrid& grid = request_.energy;
  const KernelAverage average(request_, matter.temperature, matter.density);
  std::vector<double> nucleons =
      request_.interactions.bremsstrahlung
          ? bremsstrahlung_annihilation(matter, physics_, grid.energies(), request_.highest_degree)
          : std::vector<double>();
  average.apply(KernelAverage::Process::bremsstrahlung, nucleons);
  const ChiralIntegrals electrons =
      electron_pairs_ ? electron_pairs_->integrals(matter.temperature, matter.mu_e)
                      : ChiralIntegrals();
  const std::vector<double> converted = pair_conversion(matter);
  for (Index species = request_.has_electron_flavour_pairs ? 0 : 2; species < request_.species;
       species += 2) {
    std::vector<double> annihilation =
        electrons.coefficients(physics_, flavour_of(species), Lepton::neutrino);
    if (flavour_of(species) == Flavour::heavy) {
      std::transform(converted.begin(), converted.end(), annihilation.begin(), annihilation.begin(),
                     std::plus<>());
    }
    average.apply(KernelAverage::Process::pair, annihilation);
    annihilation.resize(std::max(annihilation.size(), nucleons.size()));
    std::transform(nucleons.begin(), nucleons.end(), annihilation.begin(), annihilation.begin(),
                   std::plus<>());
    const Index partner = antiparticle(species, request_.species);
    if (partner < request_.species) {
      add_pair_kernels(grid, matter.temperature, species, partner, annihilation, rates.kernels);
    } else {
      std::vector<Kernel> both;
      add_pair_kernels(grid, matter.temperature, species, partner, annihilation, both);
      absorb_partner(both.front(), grid, matter, rates.absorption);
    }
  }
}

void BuiltinRates::count(const SpecialRules& rules) const {
  for (const auto& [is_used, name] : named_rules(rules)) {
    counts_.at(name).add_if(is_used);
  }
}

std::map<std::string, double> BuiltinRates::counts() const {
  std::map<std::string, double> totals;
  for (const auto& [name, counter] : counts_) {
    totals[name] = counter.value();
  }
  return totals;
}

}  // namespace nuboltz
