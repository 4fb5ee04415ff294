#include <microphysics/weak_rates.hpp>
#include <nuboltz/microphysics/bremsstrahlung.hpp>
#include <nuboltz/microphysics/correlations.hpp>
#include <nuboltz/microphysics/fermi_window.hpp>
#include <nuboltz/microphysics/nucleon_current.hpp>

// Each process against a textbook result, a limit or an independent integral.

namespace nuboltz::test {
namespace {

constexpr WeakPhysics usual_physics;

/// G_F^2 (hbar c)^2 [cm^2/MeV^2], from the muon's lifetime.
constexpr double fermi_squared =
    1.1663788e-11 * 1.1663788e-11 * constants::hbar_c * constants::hbar_c;

TEST(BetaProcesses, DiluteMatterHasTheVacuumCrossSections) {
  const MatterState matter = nucleon_gas(1e6, 0.5, 0.3, 0);
  const BetaProcesses beta(std::array{1.8, 20.0}, WeakPhysics::bruenn1985());
  SpecialRules rules;
  // G_F^2/pi (1 + 3 g_A^2) E p
  const double scale = baryons_of(matter) * fermi_squared / constants::pi * 5.8387;
  EXPECT_NEAR(beta.absorption(matter, Lepton::neutrino, rules)[1] / (0.7 * scale * 453.275), 1,
              1e-3);
  const std::vector<double> on_protons = beta.absorption(matter, Lepton::antineutrino, rules);
  EXPECT_NEAR(on_protons[1] / (0.3 * scale * 349.809), 1, 1e-3);
  EXPECT_EQ(on_protons[0], 0);  // Below the threshold of 1.804 MeV.
  EXPECT_FALSE(rules.nucleon_blocking_bounded);
}

TEST(BetaProcesses, NucleiCaptureElectronsUntilTheirNeutronShellIsFull) {
  MatterState matter = nucleon_gas(1e10, 0.8, 0.5, 8);
  matter.x_n = matter.x_p = 0;
  matter.x_heavy = 1;
  matter.a_heavy = 56;
  matter.z_heavy = 26;
  matter.mu_hat = 2;
  const BetaProcesses beta(std::array{4.0}, usual_physics);
  SpecialRules rules;
  const double emissivity = fermi_squared / constants::pi * 1.27 * 1.27 * (2. / 7) * 6 * 6 *
                            baryons_of(matter) / 56 * 9 * 8.98548 * occupation_at((9 - 8) / 0.8);
  EXPECT_NEAR(beta.absorption(matter, Lepton::neutrino, rules)[0] * occupation_at((4 - 6) / 0.8) /
                  emissivity,
              1, 1e-3);
  EXPECT_EQ(beta.absorption(matter, Lepton::antineutrino, rules)[0], 0);
  matter.a_heavy = 66;
  EXPECT_EQ(beta.absorption(matter, Lepton::neutrino, rules)[0], 0);
}

TEST(NucleonBlocking, IsContinuousThroughSymmetricMatter) {
  for (const double density : {1e8, 1e13, 3e14}) {
    const double expected = unblocked_nucleons(density / constants::atomic_mass_unit / 2, 10);
    for (const double protons : {0.5, 0.5 + 1e-15, 0.5 - 1e-9, 0.5 + 1e-6}) {
      for (const double offset : {0.0, 1e-3, -1e-3}) {
        MatterState matter = nucleon_gas(density, 10, protons, 20);
        matter.mu_hat += offset;
        SpecialRules rules;
        const auto [neutrons, on_protons] = convertible_nucleons(matter, rules);
        EXPECT_NEAR(neutrons / expected, 1, 0.201);
        EXPECT_NEAR(on_protons / neutrons, 1, 1e-3);
      }
    }
  }
}

TEST(NucleonCurrent, HasTheFirstOrderOfHorowitz) {
  WeakPhysics physics;
  physics.axial_coupling = 1.26;
  const auto slope = [&](Lepton lepton) {
    return (NucleonCurrent::charged(physics).correction(physics, lepton, 0.01) - 1) * 939 / 0.01;
  };
  EXPECT_NEAR(slope(Lepton::neutrino), 1.1, 0.1);
  EXPECT_NEAR(slope(Lepton::antineutrino), -7.2, 0.1);
  physics.has_weak_magnetism = false;
  EXPECT_EQ(slope(Lepton::neutrino), slope(Lepton::antineutrino));
  physics.has_recoil = false;
  EXPECT_EQ(slope(Lepton::neutrino), 0);
}

// To first order the interference term goes as 1 - cos, and the transport cross section weights it
// with that once more: +-8 C_A (C_V + F_2)/(C_V^2 + 5 C_A^2) energy/mass, where the total has 4
// and 3.
TEST(NucleonCurrent, WeighsScatteringByTheMomentumThatItTransfers) {
  const NucleonCurrent current = NucleonCurrent::neutral_on_neutron(usual_physics);
  const auto correction = [&](Lepton lepton) {
    return current.correction(usual_physics, lepton, 0.01, NucleonCurrent::CrossSection::transport);
  };
  const auto [vector, axial, magnetic] = current;
  EXPECT_NEAR((correction(Lepton::neutrino) - correction(Lepton::antineutrino)) / 2 * 939 / 0.01,
              8 * axial * (vector + magnetic) / (vector * vector + 5 * axial * axial), 0.003);
}

TEST(ElasticScattering, CountsTheSuppressionInDenseMatterOnce) {
  const MatterState matter = nucleon_gas(1e14, 10, 0.1, 50);
  const auto opacity = [&](const MatterState& state, bool has_correlations) {
    WeakPhysics physics = WeakPhysics::bruenn1985();
    physics.has_nucleon_correlations = has_correlations;
    SpecialRules rules;
    return ElasticScattering(std::array{10.0}, physics, 1).opacities(state, rules).neutrino[0] /
           state.density;
  };
  // The fit of the spin response holds Pauli blocking, so it is the share of the free opacity.
  const double free = opacity(nucleon_gas(1e8, 10, 0.1, 50), false);
  SpecialRules rules;
  const double response = axial_response(matter, rules);
  EXPECT_LT(response, opacity(matter, false) / free);
  EXPECT_GT(opacity(matter, true) / free, response);
  EXPECT_LT(opacity(matter, true), opacity(matter, false));
}

TEST(ElasticScattering, NucleiHaveTheCoherentCrossSection) {
  const ElasticScattering elastic(std::array{0.01}, WeakPhysics::bruenn1985(), 2);
  for (const auto& [fraction, neutrons, protons] : {std::tuple{&MatterState::x_alpha, 2, 2},
                                                    {&MatterState::x_deuteron, 1, 1},
                                                    {&MatterState::x_triton, 2, 1},
                                                    {&MatterState::x_helion, 1, 2},
                                                    {&MatterState::x_heavy, 30, 26}}) {
    MatterState matter = nucleon_gas(1e10, 1, 0.5, 5);
    matter.x_n = matter.x_p = 0;
    matter.*fraction = 1;
    matter.a_heavy = 56;
    matter.z_heavy = 26;
    SpecialRules rules;
    const std::vector<double> opacities = elastic.opacities(matter, rules).neutrino;
    const double charge = neutrons - (1 - 4 * 0.2229) * protons;
    const double expected = baryons_of(matter) / (neutrons + protons) * fermi_squared * 1e-4 *
                            charge * charge / (4 * constants::pi);
    EXPECT_NEAR(opacities[0] / expected, 1, 1e-3);
    EXPECT_NEAR(opacities[1] / opacities[0], 1. / 3, 1e-7);
    EXPECT_NEAR(opacities[2] / opacities[0], 0, 1e-7);
  }
}

TEST(ElasticScattering, StrangenessWeakensNeutronsAndStrengthensProtons) {
  EXPECT_DOUBLE_EQ(NucleonCurrent::neutral_on_neutron(usual_physics).axial, -1.17 / 2);
  EXPECT_DOUBLE_EQ(NucleonCurrent::neutral_on_proton(usual_physics).axial, 1.37 / 2);
}

TEST(NuclearShape, MatchesQuadratureAtAnyWidth) {
  const std::vector<QuadratureNode> nodes = GaussRule(200).on(-1, 1);
  for (const double y : {1e-8, 1e-3, 0.5, 8.0, 30.0, 200.0, 700.0}) {
    std::vector<double> expected(97);
    for (const auto [cosine, weight] : nodes) {
      const std::vector<double> legendre = legendre_values(cosine, 96);
      for (Index degree = 0; degree <= 96; ++degree) {
        expected[degree] += weight * (1 + cosine) * std::exp(-y * (1 - cosine)) * legendre[degree];
      }
    }
    for (const Index highest : {0, 1, 4, 20, 96}) {
      const std::vector<double> shape = nuclear_shape(64, std::sqrt(y / (16 * 1.48e-5)), highest);
      ASSERT_EQ(shape.size(), highest + 1);
      for (Index degree = 0; degree <= highest; ++degree) {
        EXPECT_NEAR(shape[degree], expected[degree] / expected[0], 1e-11) << y << " " << degree;
      }
    }
  }
  EXPECT_NEAR(nuclear_shape(64, std::sqrt(1e-8 / (16 * 1.48e-5)), 2)[2] / (2e-8 / 15), 1, 1e-7);
}

TEST(Correlations, IonsScreenLongWavesOnly) {
  MatterState matter = nucleon_gas(1e12, 1, 0.4, 30);
  matter.x_heavy = 1;
  matter.a_heavy = 56;
  matter.z_heavy = 26;
  SpecialRules rules;
  // The ions' radius is 28.1 fm, so the coupling is 34.6.
  EXPECT_NEAR(ion_structure_factor(matter, 0.01, rules), 1 / (2 + 346.0), 2e-5);
  EXPECT_EQ(ion_structure_factor(matter, 30, rules), 1);
  EXPECT_FALSE(rules.ion_coupling_below_fit || rules.ion_coupling_above_fit);
  for (const double temperature : {0.01, 0.3, 3.0, 30.0, 40.0, 150.0}) {
    matter.temperature = temperature;
    double last = 0;
    for (int step = 1; step < 600; ++step) {
      const double structure = ion_structure_factor(matter, 0.1 * step, rules);
      EXPECT_GE(structure, last - 0.01) << temperature << " " << step;
      last = structure;
    }
    EXPECT_EQ(last, 1);
  }
  EXPECT_TRUE(rules.ion_coupling_below_fit && rules.ion_coupling_above_fit);
}

TEST(Correlations, SpinResponseFallsWithDensity) {
  SpecialRules rules;
  EXPECT_NEAR(axial_response(nucleon_gas(1e8, 5, 0.1, 1), rules), 1, 1e-4);
  // At 1e-3/fm^3: A = 0.11752, B = 0.91216 and C = 0.24809.
  EXPECT_NEAR(axial_response(nucleon_gas(1.66054e12, 5, 0.1, 20), rules), 0.83253, 1e-4);
  EXPECT_FALSE(rules.nucleon_response_extrapolated);
  EXPECT_LT(axial_response(nucleon_gas(3e14, 20, 0.3, 200), rules), 0.3);
  EXPECT_TRUE(rules.nucleon_response_extrapolated);
}

TEST(FermiWindow, IntegratesPlateausAndFarTails) {
  const std::vector<QuadratureNode> rule = GaussRule(6).on(0, 1);
  FermiWindow window(rule, 0.5);
  for (const double rise : {-100.0, -3.0, 0.0, 4.0, 19.0, 39.0, 120.0}) {
    for (const double width : {0.0, 0.7, 6.0, 30.0, 200.0}) {
      window.place(rise, rise + width);
      window.cover(0, 40);
      double sum = 0;
      for (std::size_t node = 0; node < window.weights().size(); ++node) {
        sum += window.weights()[node] * std::pow(window.positions()[node], 4);
      }
      const auto integrand = [&](double e) {
        return std::pow(e, 4) * occupation_at(2 * (rise - e)) *
               occupation_at(2 * (e - rise - width));
      };
      EXPECT_NEAR(sum / integral(integrand, 0, 40, 2000), 1, 1e-5) << rise << " " << width;
    }
  }
}

/// The left and right integrals of every degree, from the four-momenta: the neutrinos' are q and r,
/// and the electron's direction is integrated around K = q - sign r, with sign -1 for pairs.
std::array<std::vector<double>, 2> brute_force(double sign, double first, double second, double t,
                                               double mu, Index highest) {
  std::array<std::vector<double>, 2> result;
  result.fill(std::vector<double>(highest + 1));
  const GaussRule rule(96);
  const double w = first - sign * second;
  for (const auto [root, angle_weight] : rule.on(0, std::numbers::sqrt2)) {
    const double cosine = 1 - root * root;
    const double product = first * second * root * root;  // q.r
    const double k = std::sqrt(w * w + 2 * sign * product);
    const double along = first * (first - sign * second * cosine) / k;
    const double across = std::sqrt(first * first - along * along);
    std::array<double, 2> sums{};
    const double most = sign > 0 ? 30 * t + std::abs(mu) + k : product / (w - k);
    for (const auto [e, weight] : rule.on(product / (w + k), most)) {
      const double polar = (w - product / e) / k;  // The other electron is on its shell.
      const double blocking = sign > 0
                                  ? occupation_at((e - mu) / t) * occupation_at((mu - e - w) / t)
                                  : occupation_at((mu - e) / t) * occupation_at((e - w - mu) / t);
      for (const double azimuth : {1.0, 3.0, 5.0}) {
        const double with_first =
            e * (first - along * polar -
                 across * std::sqrt(1 - polar * polar) * std::cos(azimuth * constants::pi / 6));
        const double with_second = with_first - product;
        const double measure = weight / 3 * blocking / (k * first * second);
        sums[sign > 0 ? 0 : 1] += measure * with_first * with_first;
        sums[sign > 0 ? 1 : 0] += measure * with_second * with_second;
      }
    }
    const std::vector<double> legendre = legendre_values(cosine, highest);
    for (Index degree = 0; degree <= highest; ++degree) {
      result[0][degree] += 2 * root * angle_weight * legendre[degree] * sums[0];
      result[1][degree] += 2 * root * angle_weight * legendre[degree] * sums[1];
    }
  }
  return result;
}

TEST(ElectronKernels, MatchBruteForceUpToDegreeSixteen) {
  const std::array energies{2.0, 11.0, 14.0, 45.0};
  const ElectronScattering scattering(energies, 16);
  const ElectronPairs pairs(energies, 16);
  for (const auto& [t, mu] : {std::pair{8.0, 20.0}, {3.0, -4.0}}) {
    for (const double sign : {1, -1}) {
      const ChiralIntegrals ours =
          sign > 0 ? scattering.on_massless_electrons(t, mu) : pairs.integrals(t, mu);
      for (const auto& [first, second] : {std::pair{1, 0}, {2, 1}, {3, 0}, {3, 2}, {1, 1}}) {
        const auto [left, right] = brute_force(sign, energies[first], energies[second], t, mu, 16);
        for (Index degree = 0; degree <= 16; ++degree) {
          SCOPED_TRACE(text(sign, " ", t, " ", first, second, " degree ", degree));
          const Index entry = (degree * 4 + first) * 4 + second;
          EXPECT_NEAR(ours.left[entry], left[degree], 1e-5 * left[0]);
          EXPECT_NEAR(ours.right[entry], right[degree], 1e-5 * right[0]);
        }
      }
    }
  }
}

TEST(ElectronKernels, AnnihilationInVacuumGoesAsTheSquareOfOneMinusCosine) {
  const std::vector<double> phi =
      ElectronPairs(std::array{3e4, 5e4}, 3)
          .integrals(0.6, 0)
          .coefficients(usual_physics, Flavour::heavy, Lepton::neutrino);
  // R = 2 G_F^2 (C_V^2 + C_A^2) E E' (1 - cos)^2/(3 pi) (Goodman, Dar & Nussinov 1987)
  const double couplings = std::pow(2 * 0.2229 - 0.5, 2) + 0.25;
  EXPECT_NEAR(phi[1] / (fermi_squared * constants::light_speed * couplings * 15e8 * 16 /
                        (9 * constants::pi)),
              1, 1e-3);
  EXPECT_NEAR(phi[5] / phi[1], -0.5, 1e-10);
  EXPECT_NEAR(phi[9] / phi[1], 0.1, 1e-10);
  EXPECT_NEAR(phi[13] / phi[1], 0, 1e-10);
}

TEST(ElectronKernels, HotPlasmaHasThePairEmissivityOfDicus) {
  const EnergyGrid grid(uniform_faces(0, 300, 100));
  BuiltinRates model({grid, 2, only(&Interactions::pair), true, 0}, usual_physics);
  const CellRates rates = model.rates(nucleon_gas(1e8, 10, 0.5, 0));
  // 7 zeta(5) G_F^2 (C_V^2 + C_A^2) T^9/(12 pi)
  const double expected = 7 * 1.0369278 / (12 * constants::pi) * fermi_squared *
                          (std::pow(0.5 + 2 * 0.2229, 2) + 0.25) * 1e9 * constants::light_speed /
                          std::pow(constants::hbar_c, 6);
  EXPECT_NEAR((pair_power(grid, rates, 0) + pair_power(grid, rates, 1)) / expected, 1, 0.01);
}

TEST(ElectronKernels, ColdPlasmaEmitsPairsOfTheRightOrder) {
  constexpr double mass = constants::electron_mass;
  const EnergyGrid grid(uniform_faces(0, 2, 200));
  BuiltinRates model({grid, 2, only(&Interactions::pair), true, 0}, usual_physics);
  for (const double t : {0.01, 0.03, 0.1}) {
    const CellRates rates = model.rates(nucleon_gas(1e3, t, 0.5, 0));
    // G_F^2 C_V^2 m^6 T^3 exp(-2 m/T)/pi^4 for T << m (Dicus 1972)
    const double expected = fermi_squared * std::pow(0.5 + 2 * 0.2229, 2) * std::pow(t, 3) *
                            std::exp(-2 * mass / t) * constants::light_speed *
                            std::pow(mass / constants::hbar_c, 6) / std::pow(constants::pi, 4);
    const double ratio = (pair_power(grid, rates, 0) + pair_power(grid, rates, 1)) / expected;
    EXPECT_GT(ratio, 1);
    EXPECT_LT(ratio, 6);
  }
}

TEST(ElectronKernels, ColdDiluteElectronsScatterAsIfAtRest) {
  constexpr double mass = constants::electron_mass;
  const double t = 0.01;
  const double mu = mass - 6 * t;
  const double electrons = 2 * std::pow(mass * t / (2 * constants::pi), 1.5) * std::exp(-6) /
                           std::pow(constants::hbar_c, 3);
  const EnergyGrid grid(uniform_faces(0, 40, 100));
  BuiltinRates model({grid, 1, only(&Interactions::electron_scattering), true, 0}, usual_physics);
  const Kernel kernel = model.rates(nucleon_gas(1e3, t, 0.5, mu)).kernels.at(0);
  double opacity = 0;
  for (Index after = 0; after < 100; ++after) {
    opacity += kernel.loss[kernel.entry(0, after, 99)];
  }
  // 2 G_F^2 m E (g_L^2 + g_R^2/3)/pi; thermal motion adds (15/8 + 5/2) T/m.
  const double cross_section = 2 * fermi_squared * mass * grid.energies()[99] / constants::pi *
                               (0.7229 * 0.7229 + 0.2229 * 0.2229 / 3);
  EXPECT_NEAR(opacity / (electrons * cross_section), 1.086, 0.03);
}

TEST(Bremsstrahlung, DiluteGasGoesAsTheDensitySquaredAndHasNoJump) {
  const auto scaled = [](double density) {
    return bremsstrahlung_annihilation(nucleon_gas(density, 5, 0.2, 1), usual_physics,
                                       std::array{7.0}, 2);
  };
  const std::vector<double> thin = scaled(1e-3);
  EXPECT_DOUBLE_EQ(thin[1], -thin[0] / 9);
  EXPECT_EQ(thin[2], 0);
  double last = thin[0] / 1e-6;
  for (int step = 1; step <= 260; ++step) {
    const double density = 1e-3 * std::pow(10, step / 20.0);
    const double value = scaled(density)[0] / (density * density);
    EXPECT_NEAR(value / last, 1, 0.01) << density;
    last = value;
  }
}

}  // namespace
}  // namespace nuboltz::test
