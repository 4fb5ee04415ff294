#include <nuboltz/eos/ideal_plasma.hpp>
#include <nuboltz/microphysics/electron_gas.hpp>
#include <nuboltz/microphysics/fermi_gas.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/types.hpp>

namespace nuboltz {
namespace {

/// Turns MeV per baryon into erg/g.
constexpr double plasma_energy_unit = constants::erg_per_mev / constants::atomic_mass_unit;

/// The logarithms of P/n [MeV], and of the kinetic energy [MeV] and the entropy per net electron.
std::array<double, 3> electron_logarithms(double density, double temperature) {
  using namespace constants;
  constexpr double sommerfeld_degeneracy = 300;
  const double electrons_per_volume = density / atomic_mass_unit;
  const double mass = electron_mass / temperature;
  const double eta = electron_chemical_potential(electrons_per_volume, temperature) / temperature;
  const FermiGas electrons = fermi_gas(mass, eta - mass);
  const FermiGas positrons = fermi_gas(mass, -eta - mass);
  const double net = electrons_per_volume * pi * pi * std::pow(hbar_c / temperature, 3);
  const double pressure = (electrons.pressure + positrons.pressure) / net;
  const double entropy = eta - mass > sommerfeld_degeneracy
                             ? pi * pi * eta / ((eta - mass) * (eta + mass))
                             : (electrons.entropy + positrons.entropy) / net;
  return {std::log(temperature * pressure),
          std::log(temperature * (entropy - pressure + (eta - mass))), std::log(entropy)};
}

/// electron_logarithms() and their slopes, bilinear in ln(density Ye) and ln T. Beyond its ends all
/// are powers, and it continues as such.
class ElectronTable {
 public:
  enum Column : std::uint8_t {
    pressure,
    energy,
    entropy,
    pressure_by_density,
    entropy_by_density,
    entropy_by_temperature
  };
  using Node = std::array<double, 6>;

  ElectronTable() : nodes_(densities * temperatures) {
    const FlushDenormals flush;
    for (Index row = 0; row < densities; ++row) {
      for (Index place = 0; place < temperatures; ++place) {
        std::ranges::copy(
            electron_logarithms(least_density * growth(row), least_temperature * growth(place)),
            node(row, place).begin());
      }
    }
    for (Index row = 0; row < densities; ++row) {
      for (Index place = 0; place < temperatures; ++place) {
        set_slopes(row, place);
      }
    }
  }

  [[nodiscard]] Node at(double density, double temperature) const {
    const auto [row, across] = placed(density / least_density, densities);
    const auto [place, along] = placed(temperature / least_temperature, temperatures);
    const Node* thin = &nodes_[row * temperatures + place];
    const Node* dense = thin + temperatures;
    Node result{};
    for (std::size_t column = 0; column < result.size(); ++column) {
      const double first = thin[0][column] + along * (thin[1][column] - thin[0][column]);
      const double second = dense[0][column] + along * (dense[1][column] - dense[0][column]);
      result[column] = first + across * (second - first);
    }
    return result;
  }

 private:
  static constexpr Index per_decade = 16;
  static constexpr double spacing = std::numbers::ln10 / per_decade;
  static constexpr double least_density = 1e-14;     // [g/cm^3]
  static constexpr double least_temperature = 1e-7;  // [MeV]
  static constexpr Index densities = 26 * per_decade + 1;
  static constexpr Index temperatures = 9 * per_decade + 1;

  static double growth(Index steps) { return std::exp(spacing * static_cast<double>(steps)); }

  static std::pair<Index, double> placed(double ratio, Index count) {
    const double position = std::log(ratio) / spacing;
    const Index first = std::clamp<Index>(static_cast<Index>(position), 0, count - 2);
    return {first, position - static_cast<double>(first)};
  }

  Node& node(Index row, Index place) { return nodes_[row * temperatures + place]; }

  void set_slopes(Index row, Index place) {
    const Index thinner = std::max<Index>(row - 1, 0);
    const Index denser = std::min(row + 1, densities - 1);
    const Index colder = std::max<Index>(place - 1, 0);
    const Index hotter = std::min(place + 1, temperatures - 1);
    const auto by_density = [&](Column column) {
      return (node(denser, place)[column] - node(thinner, place)[column]) /
             (spacing * static_cast<double>(denser - thinner));
    };
    Node& own = node(row, place);
    own[pressure_by_density] = 1 + by_density(pressure);
    own[entropy_by_density] = by_density(entropy);
    own[entropy_by_temperature] = (node(row, hotter)[entropy] - node(row, colder)[entropy]) /
                                  (spacing * static_cast<double>(hotter - colder));
  }

  std::vector<Node> nodes_;
};

}  // namespace

PlasmaPart PlasmaPart::operator+(const PlasmaPart& other) const {
  return {pressure + other.pressure,
          energy + other.energy,
          entropy + other.entropy,
          pressure_by_density + other.pressure_by_density,
          entropy_by_density + other.entropy_by_density,
          entropy_by_temperature + other.entropy_by_temperature};
}

// By Maxwell's relation, dP/d ln T = -n T ds/d ln n.
double PlasmaPart::stiffness(const EosPoint& point) const {
  return pressure_by_density + point.density * point.temperature * plasma_energy_unit *
                                   entropy_by_density * entropy_by_density / entropy_by_temperature;
}

PlasmaPart leptons_and_photons(const EosPoint& point) {
  using namespace constants;
  using enum ElectronTable::Column;
  static const ElectronTable table;
  const double fraction = std::max(point.electron_fraction, 1e-10);  // Keeps the logarithm finite.
  const ElectronTable::Node node = table.at(point.density * fraction, point.temperature);
  const double electron_pressure =
      fraction * point.density * plasma_energy_unit * std::exp(node[pressure]);
  const double electron_entropy = fraction * std::exp(node[entropy]);

  const double wave_number = point.temperature / hbar_c;
  const double photons =  // Their P/(n T)
      pi * pi / 45 * wave_number * wave_number * wave_number * atomic_mass_unit / point.density;
  const double photon_work = photons * point.temperature * plasma_energy_unit;
  return {electron_pressure + point.density * photon_work,
          fraction * plasma_energy_unit * std::exp(node[energy]) + 3 * photon_work,
          electron_entropy + 4 * photons,
          electron_pressure * node[pressure_by_density],
          electron_entropy * node[entropy_by_density] - 4 * photons,
          electron_entropy * node[entropy_by_temperature] + 12 * photons};
}

PlasmaPart ion_gas(const EosPoint& point, const Ions& ions) {
  using namespace constants;
  constexpr double charge_squared = hbar_c / 137.035999084;  // [MeV cm]
  constexpr double fading_density = 1e4;                     // [g/cm^3]
  constexpr std::array fit{-0.9052, 0.6322, 0.2724};
  constexpr double baryon_mass = 1 / plasma_energy_unit * light_speed * light_speed;  // [MeV]
  const double baryons = point.density / atomic_mass_unit;
  const double coupling =
      charge_squared * ions.charge / point.temperature *
      std::cbrt(4 * pi / 3 * baryons * point.electron_fraction * ions.charge * ions.charge);
  const double coulomb = point.density / (point.density + fading_density) * coupling *
                         std::sqrt(coupling) *
                         (fit[0] / std::sqrt(fit[1] + coupling) + fit[2] / (1 + coupling));
  const double work = ions.per_baryon * point.temperature * plasma_energy_unit;
  const double states =
      baryon_mass / ions.per_baryon * point.temperature / (2 * pi * hbar_c * hbar_c);
  return {
      point.density * work * (1 + coulomb / 3),
      work * (1.5 + coulomb),
      ions.per_baryon * (2.5 + std::log(states * std::sqrt(states) / (baryons * ions.per_baryon))),
      point.density * work,
      -ions.per_baryon,
      1.5 * ions.per_baryon};
}

}  // namespace nuboltz
