#include <helpers/checks.hpp>
#include <helpers/random.hpp>
#include <nuboltz/eos/eos_model.hpp>
#include <nuboltz/eos/model_table.hpp>

namespace nuboltz::test {
namespace {

using constants::pi;

constexpr double erg_per_gram_per_mev = constants::erg_per_mev / constants::atomic_mass_unit;
constexpr double squared_light_speed = constants::light_speed * constants::light_speed;

ModelState model_at(const EosPoint& point) {
  return EosModel({point.temperature}).states(point.density, point.electron_fraction).front();
}

// Per baryon [MeV].
double whole_energy(const ModelState& state) {
  return (state.energy + squared_light_speed) / erg_per_gram_per_mev;
}
double free_energy(const ModelState& state) {
  return whole_energy(state) - state.matter.temperature * state.entropy;
}
double pressure_per_baryon(const ModelState& state) {
  return state.pressure / state.matter.density / erg_per_gram_per_mev;
}

/// Of cold electrons [MeV], at baryons per fm^3.
double electron_fermi_momentum(double baryons, double electron_fraction) {
  return constants::hbar_c * 1e13 * std::cbrt(3 * pi * pi * baryons * electron_fraction);
}

double mass_density(double baryons) { return baryons * 1e39 * constants::atomic_mass_unit; }

// The published values are those of M. Hempel's data sheet for CompOSE.
TEST(EosModel, HasTheNuclearMatterOfSfho) {
  const EosModel cold({0.01});
  const auto energy = [&](double baryons, double ye) {
    using namespace constants;
    const double momentum = electron_fermi_momentum(baryons, ye);
    const double electron = 0.75 * (momentum + electron_mass * electron_mass / momentum);
    return whole_energy(cold.states(mass_density(baryons), ye).front()) -
           ye * (electron + proton_mass) - (1 - ye) * neutron_mass;
  };
  const auto symmetry = [&](double baryons) {
    return (energy(baryons, 0.49) - 2 * energy(baryons, 0.5) + energy(baryons, 0.51)) / 8e-4;
  };
  const double n = 0.1583;
  const double above = energy(1.01 * n, 0.5);
  const double below = energy(0.99 * n, 0.5);
  const double curvature = above - 2 * energy(n, 0.5) + below;
  EXPECT_NEAR(n * (1 - 0.005 * (above - below) / curvature), 0.1583, 1e-4);
  EXPECT_NEAR(energy(n, 0.5), -16.19, 0.03);
  EXPECT_NEAR(9e4 * curvature, 245.4, 0.5);
  EXPECT_NEAR(symmetry(n), 31.57, 0.02);
  EXPECT_NEAR(150 * (symmetry(1.01 * n) - symmetry(0.99 * n)), 47.10, 0.1);
}

TEST(EosModel, DerivesFromOneFreeEnergy) {
  constexpr double step = 1e-5;
  Random random(6);
  double of_pressure = 0;
  double of_entropy = 0;
  double of_potentials = 0;
  for (int trial = 0; trial < 90; ++trial) {
    // Every third lies around the transition to uniform matter.
    const double density =
        trial % 3 == 0 ? random.log_between(3e13, 2e14) : random.log_between(1.1e3, 1.9e15);
    const double temperature = random.log_between(0.011, 140);
    const double ye = random.between(0.011, 0.599);
    const EosModel model(
        {temperature * (1 - 50 * step), temperature, temperature * (1 + 50 * step)});
    const auto free_at = [&](double other_density, double other_ye) {
      return free_energy(model.states(other_density, other_ye)[1]);
    };
    const std::vector<ModelState> states = model.states(density, ye);
    const ModelState& state = states[1];
    const double by_density = free_at(density * (1 + step), ye) - free_at(density * (1 - step), ye);
    const double by_ye = free_at(density, ye + step) - free_at(density, ye - step);
    const double by_temperature = free_energy(states[2]) - free_energy(states[0]);
    of_pressure = worse(of_pressure, by_density / (2 * step * pressure_per_baryon(state)) - 1);
    of_entropy = worse(of_entropy, by_temperature / (100 * step * temperature * state.entropy) + 1);
    // Where radiation dominates, its rounding hides the potentials.
    of_potentials =
        worse(of_potentials, (by_ye / (2 * step) - state.matter.mu_e + state.matter.mu_hat) /
                                 (1 + pressure_per_baryon(state)));
  }
  EXPECT_LT(of_pressure, 1e-4);
  EXPECT_LT(of_entropy, 1e-4);
  EXPECT_LT(of_potentials, 1e-4);
}

TEST(EosModel, IsAnIdealGasOfIronWhenThinAndCold) {
  const ModelState state = model_at({1e3, 0.01, 26.0 / 56});
  EXPECT_NEAR(state.matter.x_heavy, 1, 1e-12);
  EXPECT_NEAR(state.matter.a_heavy, 56, 1e-6);
  EXPECT_NEAR(state.matter.z_heavy, 26, 1e-6);
  // An atom of iron-56 weighs 55.934936 u; thermal and Coulomb energies are below 0.01 MeV.
  EXPECT_NEAR(state.energy / erg_per_gram_per_mev, 931.494 * (55.934936 / 56 - 1), 0.01);
}

TEST(EosModel, HasTheLimitsOfRadiationAndOfFreeNucleons) {
  const double temperature = 20;
  const double length = constants::hbar_c / temperature;
  const double radiation = 11 * pi * pi / 180 * temperature / std::pow(length, 3);
  const ModelState state = model_at({1e6, temperature, 0.3});
  EXPECT_NEAR(state.pressure / (radiation * constants::erg_per_mev), 1, 2e-4);
  EXPECT_NEAR(temperature * state.entropy / pressure_per_baryon(state), 4, 1e-3);
  EXPECT_NEAR(state.matter.x_n, 0.7, 1e-6);

  // Boltzmann's gas, with the first relativistic correction.
  const double mass = constants::neutron_mass / temperature;
  const double states =
      2 * std::pow(mass / (2 * pi * length * length), 1.5) * (1 + 15 / (8 * mass));
  EXPECT_NEAR((state.mu_n - constants::neutron_mass) / temperature,
              std::log(0.7 * 1e6 / constants::atomic_mass_unit / states), 1e-3);
}

TEST(EosModel, HasThePressureOfDegenerateElectronsInALattice) {
  const double baryons = 1e-6;
  const ModelState state = model_at({mass_density(baryons), 0.01, 0.45});
  const double momentum = electron_fermi_momentum(baryons, 0.45);
  const double x = momentum / constants::electron_mass;
  const double electrons = constants::electron_mass / (8 * x * x * x) *
                           (x * (2 * x * x - 3) * std::hypot(1, x) + 3 * std::asinh(x));
  // Of point charges in neutral spheres (Salpeter 1961).
  const double lattice =
      -0.3 / 137.036 * momentum * std::cbrt(4 / (9 * pi) * std::pow(state.matter.z_heavy, 2));
  const double nuclei = 0.01 / state.matter.a_heavy;
  EXPECT_NEAR(pressure_per_baryon(state) / (0.45 * (electrons + lattice) + nuclei), 1, 1e-4);
}

TEST(EosModel, RefusesWhatItDoesNotCover) {
  EXPECT_THROW(model_at({1e16, 1, 0.3}), Error);
  EXPECT_THROW(model_at({1e10, NAN, 0.3}), Error);
  EXPECT_THROW(model_at({1e10, 1, 0}), Error);
  EXPECT_THROW(EosModel({2, 1}), Error);
}

std::vector<double> geometric_nodes(double first, double ratio, int count) {
  std::vector<double> nodes{first};
  while (std::ssize(nodes) < count) {
    nodes.push_back(nodes.back() * ratio);
  }
  return nodes;
}

EosData model_on(const std::vector<double>& densities, const std::vector<double>& temperatures,
                 const std::vector<double>& electron_fractions) {
  EosData data;
  data.densities = densities;
  data.temperatures = temperatures;
  data.electron_fractions = electron_fractions;
  tabulate_model(MPI_COMM_WORLD, data);
  return data;
}

TEST(ModelTable, IsStableAndNeutralThroughTheTransition) {
  const EosData data = model_on(geometric_nodes(1e13, 1.15, 38), geometric_nodes(0.01, 1.12, 85),
                                {0.01, 0.08, 0.17, 0.35, 0.5, 0.6});
  const Index stride = std::ssize(data.densities);
  for (Index node = 0; node < data.nodes(); ++node) {
    const MatterState m = state_of(data.matter, node);
    const double ye = data.electron_fractions[node / stride / std::ssize(data.temperatures)];
    ASSERT_NEAR(m.x_n + m.x_p + m.x_deuteron + m.x_triton + m.x_helion + m.x_alpha + m.x_heavy, 1,
                1e-12);
    ASSERT_NEAR(m.x_p + (m.x_deuteron + m.x_alpha) / 2 + (m.x_triton + 2 * m.x_helion) / 3 +
                    m.x_heavy * m.z_heavy / m.a_heavy,
                ye, 1e-8);
    ASSERT_TRUE((Range{0, 1, true}.contains(data.sound_speed_squared[node]))) << node;
    ASSERT_GT(data.pressure[node], node % stride > 0 ? data.pressure[node - 1] : 0) << node;
    if (node / stride % std::ssize(data.temperatures) > 0) {
      ASSERT_GT(data.energy[node], data.energy[node - stride]) << node;
      ASSERT_GT(data.entropy[node], data.entropy[node - stride]) << node;
    }
  }
}

TEST(ModelTable, HasTheSoundSpeedOfAnAdiabat) {
  for (const EosPoint& point : {EosPoint{1e6, 10, 0.4}, {1e11, 1.5, 0.4}, {8e14, 30, 0.2}}) {
    const double ye = point.electron_fraction;
    const EosData data = model_on(geometric_nodes(point.density / 1.01, 1.01, 3),
                                  geometric_nodes(point.temperature / 1.01, 1.01, 3), {ye});
    const EosModel model({point.temperature, 1.001 * point.temperature});
    const ModelState start = model.states(point.density, ye).front();
    const std::vector<ModelState> denser = model.states(1.001 * point.density, ye);
    const double along =
        (start.entropy - denser[0].entropy) / (denser[1].entropy - denser[0].entropy);
    const double pressure = std::lerp(denser[0].pressure, denser[1].pressure, along);
    const double energy = std::lerp(denser[0].energy, denser[1].energy, along);
    const double speed_squared = (pressure - start.pressure) / point.density /
                                 (0.001 * squared_light_speed + 1.001 * energy - start.energy);
    EXPECT_NEAR(data.sound_speed_squared[data.node(1, 1, 0)] / speed_squared, 1, 2e-3);
  }
}

}  // namespace
}  // namespace nuboltz::test
