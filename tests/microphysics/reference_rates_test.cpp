#include <helpers/profiles.hpp>
#include <iostream>
#include <microphysics/weak_rates.hpp>
#include <nuboltz/microphysics/bremsstrahlung.hpp>
#include <nuboltz/microphysics/nucleon_current.hpp>

// Against NuLib (O'Connor 2015) and bns_nurates (Chiesa et al. 2025), with their constants. The
// tests print the figures of share/doc/rates.md.

namespace nuboltz::test {
namespace {

constexpr std::array<double, 8> sampled_energies{1, 3, 6, 10, 20, 40, 80, 160};

struct RateRow {
  std::map<std::string, std::string> fields;

  double operator[](const std::string& name) const { return std::stod(fields.at(name)); }
  [[nodiscard]] int point() const { return std::stoi(fields.at("point")); }
  [[nodiscard]] Index bin(const std::string& name) const {
    return std::find(sampled_energies.begin(), sampled_energies.end(), (*this)[name]) -
           sampled_energies.begin();
  }
  [[nodiscard]] std::vector<double> coefficients(const ChiralIntegrals& integrals,
                                                 const WeakPhysics& physics) const {
    const std::string& species = fields.at("species");
    return integrals.coefficients(
        physics, species.ends_with('e') ? Flavour::electron : Flavour::heavy,
        species.starts_with('a') ? Lepton::antineutrino : Lepton::neutrino);
  }
};

std::vector<RateRow> rate_rows(const std::string& name) {
  std::vector<RateRow> rows;
  for (const auto& fields : read_csv(data_file("rates/" + name + ".csv"))) {
    rows.push_back({fields});
  }
  return rows;
}

WeakPhysics with_constants(double axial_coupling, double sin2_weinberg) {
  WeakPhysics physics = WeakPhysics::bruenn1985();
  physics.axial_coupling = axial_coupling;
  physics.sin2_weinberg = sin2_weinberg;
  return physics;
}

WeakPhysics nulib_physics() { return with_constants(1.254, 0.23); }
WeakPhysics nurates_physics() { return with_constants(1.23, 0.2325); }

/// The matter with one of its constituents alone.
MatterState constituent(const MatterState& matter, double MatterState::*fraction) {
  MatterState part = matter;
  part.x_n = part.x_p = part.x_alpha = part.x_heavy = 0;
  part.*fraction = matter.*fraction;
  return part;
}

class ReferenceRates : public testing::Test {
 protected:
  void SetUp() override {
    if (data_file("rates").empty()) {
      GTEST_SKIP() << no_data;
    }
    for (const RateRow& row : rate_rows("states")) {
      states[row.point()] = {row["rho_gcc"],   row["T_MeV"], row["Ye"], row["mu_e_MeV"],
                             row["muhat_MeV"], row["Xn"],    row["Xp"], row["Xa"],
                             row["Xh"],        row["A"],     row["Z"]};
    }
    ASSERT_EQ(states.size(), 5);
  }

  void TearDown() override {
    for (const auto& [name, error] : errors_) {
      std::cout << "  " << name << ": " << 100 * error << "%\n";
    }
  }

  /// The difference is relative to `scale`, or else to the reference.
  void compare(const std::string& name, double value, double reference, double tolerance = 0.03,
               double scale = 0) {
    const double error =
        value == reference ? 0 : (value - reference) / (scale == 0 ? reference : scale);
    EXPECT_LE(std::abs(error), tolerance) << name << ": " << value << " against " << reference;
    errors_[name] = worse(errors_[name], error);
  }

  std::map<int, MatterState> states;
  SpecialRules rules;

 private:
  std::map<std::string, double> errors_;
};

TEST_F(ReferenceRates, OpacitiesOfNulib) {
  const BetaProcesses beta(sampled_energies, nulib_physics());
  const ElasticScattering elastic(sampled_energies, nulib_physics(), 1);
  for (const RateRow& row : rate_rows("opacities_nulib")) {
    SCOPED_TRACE(text("state ", row.point(), " at ", row["E_MeV"]));
    const MatterState& matter = states.at(row.point());
    const Index bin = row.bin("E_MeV");
    compare("absorption of nu_e", beta.absorption(matter, Lepton::neutrino, rules)[bin],
            row["kabs_star_nue_on_n"] + row["kabs_star_nue_on_A"]);
    if (bin > 0) {  // NuLib absorbs below the threshold.
      compare("absorption of anti_nu_e", beta.absorption(matter, Lepton::antineutrino, rules)[bin],
              row["kabs_star_anue_on_p"]);
    }
    const auto scattering = [&](double MatterState::*fraction) {
      const std::vector<double> values =
          elastic.opacities(constituent(matter, fraction), rules).neutrino;
      return std::pair{values[bin], values[8 + bin]};
    };
    for (const auto& [name, fraction] :
         {std::pair<std::string, double MatterState::*>{"n", &MatterState::x_n},
          {"p", &MatterState::x_p},
          {"alpha", &MatterState::x_alpha}}) {
      const auto [total, first] = scattering(fraction);
      compare("scattering on " + name, total, row["kscat_" + name]);
      compare("anisotropy on " + name, 3 * first / total, row["delta_" + name]);
    }
    const auto [total, first] = scattering(&MatterState::x_heavy);
    compare("transport on heavy nuclei", total - first, row["ktransport_heavy"]);
    const std::vector<double> all = elastic.opacities(matter, rules).neutrino;
    compare("transport in all", all[bin] - all[8 + bin],
            row["kscat_total"] * (1 - row["delta_total"] / 3));
  }
}

TEST_F(ReferenceRates, OpacitiesOfNurates) {
  const BetaProcesses beta(sampled_energies, nurates_physics());
  const ElasticScattering elastic(sampled_energies, nurates_physics(), 1);
  for (const RateRow& row : rate_rows("opacities_bns_nurates")) {
    SCOPED_TRACE(text("state ", row.point(), " at ", row["E_MeV"]));
    MatterState matter = states.at(row.point());
    matter.x_alpha = matter.x_heavy = 0;
    const Index bin = row.bin("E_MeV");
    for (const Lepton lepton : {Lepton::neutrino, Lepton::antineutrino}) {
      const std::string name = lepton == Lepton::neutrino ? "nue" : "anue";
      const double mu = (lepton == Lepton::neutrino ? 1 : -1) * (matter.mu_e - matter.mu_hat);
      const double excess = (row["E_MeV"] - mu) / matter.temperature;
      const double opacity = beta.absorption(matter, lepton, rules)[bin];
      compare("emissivity of " + name, opacity * occupation_at(excess),
              row["j_" + name + "_per_cm"]);
      compare("absorptivity of " + name, opacity * occupation_at(-excess),
              row["chi_" + name + "_per_cm"]);
    }
    const std::vector<double> values = elastic.opacities(matter, rules).neutrino;
    compare("transport on nucleons", values[bin] - values[8 + bin],
            row["ktransport_nucleons_per_cm"]);
  }
}

TEST_F(ReferenceRates, WeakMagnetismOfNulib) {
  WeakPhysics physics = nulib_physics();
  physics.has_weak_magnetism = physics.has_recoil = true;
  for (const RateRow& row : rate_rows("weak_magnetism_nulib")) {
    for (const Lepton lepton : {Lepton::neutrino, Lepton::antineutrino}) {
      const std::string name = lepton == Lepton::neutrino ? "nu" : "anu";
      const auto factor = [&](const NucleonCurrent& current) {
        return current.correction(physics, lepton, row["E_MeV"]);
      };
      compare("absorption", factor(NucleonCurrent::charged(physics)), row["W_abs_" + name + "e"]);
      compare("scattering", factor(NucleonCurrent::neutral_on_neutron(physics)),
              row["W_total_" + name + "_n"]);
      compare("scattering", factor(NucleonCurrent::neutral_on_proton(physics)),
              row["W_total_" + name + "_p"]);
    }
  }
}

TEST_F(ReferenceRates, ElectronScatteringOfNulib) {
  const ElectronScattering scattering(sampled_energies, 1);
  for (const RateRow& row : rate_rows("electron_scattering_nulib")) {
    SCOPED_TRACE(text("state ", row.point(), " at ", row["E_in_MeV"], ", ", row["E_out_MeV"]));
    const MatterState& matter = states.at(row.point());
    const std::vector<double> phi = row.coefficients(
        scattering.on_massless_electrons(matter.temperature, matter.mu_e), nulib_physics());
    const Index entry = 8 * row.bin("E_in_MeV") + row.bin("E_out_MeV");
    compare("Phi_0", phi[entry], row["Phi0_out_cm3_s"]);
    compare("Phi_1", phi[64 + entry], row["Phi1_out_cm3_s"], 0.03, phi[entry]);
  }
}

TEST_F(ReferenceRates, PairsOfNulib) {
  const ElectronPairs pairs(sampled_energies, 1);
  for (const RateRow& row : rate_rows("pair_nulib")) {
    SCOPED_TRACE(text("state ", row.point(), " at ", row["E_MeV"], ", ", row["E_partner_MeV"]));
    const MatterState& matter = states.at(row.point());
    const std::vector<double> phi =
        row.coefficients(pairs.integrals(matter.temperature, matter.mu_e), nulib_physics());
    const Index entry = 8 * row.bin("E_MeV") + row.bin("E_partner_MeV");
    const double reverse = std::exp(-(row["E_MeV"] + row["E_partner_MeV"]) / matter.temperature);
    compare("Phi_0", phi[entry], row["Phi0_ann_cm3_s"]);
    compare("Phi_1", phi[64 + entry], row["Phi1_ann_cm3_s"], 0.03, phi[entry]);
    compare("Phi_0 of production", reverse * phi[entry], row["Phi0_prod_cm3_s"]);
  }
}

TEST_F(ReferenceRates, KernelsOfNurates) {
  const ElectronScattering scattering(sampled_energies, 0);
  const ElectronPairs pairs(sampled_energies, 0);
  const WeakPhysics physics = nurates_physics();
  for (const RateRow& row : rate_rows("kernels_bns_nurates")) {
    SCOPED_TRACE(text("state ", row.point(), " at ", row["E_MeV"], ", ", row["Eprime_MeV"]));
    const MatterState& matter = states.at(row.point());
    const double t = matter.temperature;
    const Index entry = 8 * row.bin("E_MeV") + row.bin("Eprime_MeV");
    if (row["E_MeV"] > row["Eprime_MeV"]) {  // The reference has no value at equal energies.
      ChiralIntegrals positrons = scattering.on_massless_electrons(t, -matter.mu_e);
      std::swap(positrons.left, positrons.right);
      compare(
          "scattering on electrons",
          row.coefficients(scattering.on_massless_electrons(t, matter.mu_e), physics)[entry] / 2,
          row["nes_R0_out"]);
      compare("scattering on positrons", row.coefficients(positrons, physics)[entry] / 2,
              row["nps_R0_out"]);
      compare("scattering on both",
              row.coefficients(scattering.integrals(t, matter.mu_e), physics)[entry] / 2,
              row["nes_R0_out"] + row["nps_R0_out"]);
    }
    if (row.point() != 1 && row.point() != 7) {  // There the reference is lost in its rounding.
      WeakPhysics rounded = physics;  // It has G_F^2 = 1.55e-33 cm^3/(MeV^2 s) for this process.
      rounded.sigma_0 *= 1.55e-33 / (constants::pi * physics.strength() * constants::light_speed);
      compare("pairs", row.coefficients(pairs.integrals(t, matter.mu_e), rounded)[entry] / 2,
              row["pair_R0_ann"]);
    }
    // For this process bns_nurates has g_A = 1.26.
    const std::vector<double> phi =
        bremsstrahlung_annihilation(matter, with_constants(1.26, 0.2325), sampled_energies, 1);
    compare("bremsstrahlung", phi[entry] / 2, row["brems_R0_ann"], 0.1);
    compare("bremsstrahlung", 1.5 * phi[64 + entry], row["brems_R1_ann"], 0.1);
  }
}

/// The 16-point Gauss-Laguerre rule for a whole integrand that decays on a scale.
std::vector<QuadratureNode> laguerre_nodes(double scale) {
  std::vector<QuadratureNode> nodes;
  for (int step = 0; step < 1100; ++step) {
    double x = 0.05 * step;
    if (std::laguerre(16, x) * std::laguerre(16, x + 0.05) < 0) {
      for (int iteration = 0; iteration < 6; ++iteration) {
        x += std::laguerre(16, x) / std::assoc_laguerre(15, 1, x);
      }
      nodes.push_back(
          {scale * x, scale * x * std::exp(x) / std::pow(17 * std::laguerre(17, x), 2)});
    }
  }
  return nodes;
}

/// Into empty space, from annihilation kernels of degree 0 [erg/(cm^3 s MeV sr)].
template <class Annihilation>
double spectral_emissivity(double energy, double t, const std::vector<QuadratureNode>& partners,
                           const Annihilation& phi) {
  double sum = 0;
  for (const auto [partner, weight] : partners) {
    const std::array<double, 2> energies{std::min(energy, partner), std::max(energy, partner)};
    sum += weight * partner * partner * std::exp(-(energy + partner) / t) *
           phi(energies)[energy < partner ? 1 : 2];
  }
  return 2 * constants::pi * std::pow(constants::state_density, 2) * std::pow(energy, 3) * sum *
         constants::erg_per_mev;
}

/// The pair integrals of two energies, on one Gauss rule of 16 points in the electron's energy.
ChiralIntegrals coarse_pair_integrals(std::span<const double> energies, const MatterState& matter) {
  using enum LeptonPhaseSpace::Helicity;
  const LeptonPhaseSpace space =
      LeptonPhaseSpace::of_all(LeptonPhaseSpace::Channel::pair, energies, 0)[1];
  const double low = energies[0];
  const double high = energies[1];
  std::array<double, 2> sums{};
  for (const auto [e, weight] : GaussRule(16).on(0, low + high)) {
    const double blocking = occupation_at((matter.mu_e - e) / matter.temperature) *
                            occupation_at((e - low - high - matter.mu_e) / matter.temperature);
    const double x = std::min(e, low + high - e) / low;
    const Vector3 soft{x * x * x, x * x * x * (2 * x - 1), x * x * x * (8 * x * (x - 1) + 1)};
    const Vector3 hard{(high - e) * (high - e), (high - e) * (e - low), (e - low) * (e - low)};
    for (const auto helicity : {aligned, opposed}) {
      sums[e < low ? 1 - helicity : helicity] +=
          weight * blocking *
          (x < 1 ? space.soft_part(helicity, 0, soft) : space.hard_part(helicity, 0, hard));
    }
  }
  return {{0, sums[1], sums[0], 0}, {0, sums[0], sums[1], 0}};
}

// NuLib's emissivities, unlike its kernels, are sums over 16 x 16 points. At state 1, where mu_e/T
// is 22, those are 4% from the integral. The same sums of our matrix element reproduce them.
TEST_F(ReferenceRates, PairEmissivitiesOfNulib) {
  for (const RateRow& row : rate_rows("opacities_nulib")) {
    SCOPED_TRACE(text("state ", row.point(), " at ", row["E_MeV"]));
    const MatterState& matter = states.at(row.point());
    const double t = matter.temperature;
    for (const Flavour flavour : {Flavour::electron, Flavour::heavy}) {
      const double expected =
          row[flavour == Flavour::electron ? "emis_pair_nue" : "emis_pair_numu"];
      const auto coarse = [&](std::span<const double> energies) {
        return coarse_pair_integrals(energies, matter)
            .coefficients(nulib_physics(), flavour, Lepton::neutrino);
      };
      const auto fine = [&](std::span<const double> energies) {
        return ElectronPairs(energies, 0)
            .integrals(t, matter.mu_e)
            .coefficients(nulib_physics(), flavour, Lepton::neutrino);
      };
      compare("on NuLib's points", spectral_emissivity(row["E_MeV"], t, laguerre_nodes(t), coarse),
              expected);
      if (row.point() != 1) {
        compare(
            "converged",
            spectral_emissivity(row["E_MeV"], t, GaussRule(48).on(0, matter.mu_e + 30 * t), fine),
            expected);
      }
    }
  }
}

// NuLib has another model, the fit of Burrows, Reddy & Thompson 2006 for classical nucleons with a
// fixed matrix element. Only the order of magnitude can agree.
TEST_F(ReferenceRates, BremsstrahlungHasTheOrderOfNulibsFit) {
  for (const RateRow& row : rate_rows("opacities_nulib")) {
    if (row["E_MeV"] != 10) {
      continue;
    }
    const MatterState& matter = states.at(row.point());
    const auto phi = [&](std::span<const double> energies) {
      return bremsstrahlung_annihilation(matter, nulib_physics(), energies, 0);
    };
    const double t = matter.temperature;
    const double ratio = spectral_emissivity(10, t, GaussRule(48).on(0, 30 * t), phi) /
                         row["emis_brems_one_species"];
    std::cout << "  state " << row.point() << ": " << ratio << " times NuLib's\n";
    EXPECT_LT(std::abs(std::log10(ratio)), 1);
  }
}

/// The net heating of nu_e and of nu_x by scattering, for spectra a quarter hotter than the matter,
/// then what nu_x gets from pairs and from bremsstrahlung in empty space.
std::array<double, 4> exchange_rates(const EnergyGrid& grid, const MatterState& matter) {
  const auto rates_of = [&](bool Interactions::*process) {
    return BuiltinRates({grid, 3, only(process), true, 0}, {}).rates(matter);
  };
  std::vector<double> f;
  for (const double sign : {1, -1, 0}) {
    for (const double energy : grid.energies()) {
      f.push_back(occupation_at((energy - sign * (matter.mu_e - matter.mu_hat)) /
                                (1.25 * matter.temperature)));
    }
  }
  const std::vector<double> term = kernel_term(rates_of(&Interactions::electron_scattering), f);
  return {rate_moment(grid, term, 0, 1), rate_moment(grid, term, 2, 1),
          pair_power(grid, rates_of(&Interactions::pair), 2),
          pair_power(grid, rates_of(&Interactions::bremsstrahlung), 2)};
}

TEST_F(ReferenceRates, CoarseGridsExchangeTheEnergyOfAFineOne) {
  for (const auto& [point, matter] : states) {
    const auto fine = exchange_rates(EnergyGrid(stretched_faces(0, 300, 160, 0.25)), matter);
    for (const Index bins : {20, 16}) {
      const auto coarse = exchange_rates(default_energies(bins), matter);
      std::cout << "  state " << point << ", " << bins << " bins, in %:";
      for (std::size_t rate = 0; rate < fine.size(); ++rate) {
        const double error = coarse[rate] / fine[rate] - 1;
        std::cout << " " << 100 * error;
        EXPECT_LT(std::abs(error), rate == 3 ? 0.2 : 0.11);  // What the manual states.
      }
      std::cout << "\n";
    }
  }
}

}  // namespace
}  // namespace nuboltz::test
