#include <helpers/checks.hpp>
#include <helpers/toy_eos.hpp>
#include <nuboltz/eos/eos_grid.hpp>
#include <nuboltz/files/hdf5_reader.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz::test {

ToyState::ToyState(const EosPoint& point) {
  using namespace constants;
  const auto [density, t, y] = point;
  const double per_gram = erg_per_mev / atomic_mass_unit;
  const double rest = light_speed * light_speed / per_gram;
  const double n = density / atomic_mass_unit;
  const double quantum = 2 * std::pow(rest * t / (2 * pi * hbar_c * hbar_c), 1.5);
  const double neutrons = std::log(n * (1 - y) / quantum);
  const double protons = std::log(n * y / quantum);
  const double mu_e = hbar_c * std::cbrt(3 * pi * pi * n * y);

  // Per baryon, in MeV.
  const double photons = pi * pi / 15 * t * std::pow(t / hbar_c, 3) / n;
  const double work = t + y * mu_e / 4 + photons / 3;
  const double excess = neutron_mass - rest;
  const double energy = excess - 20 * y + 1.5 * t + 0.75 * y * mu_e + photons;
  const double capacity = 1.5 + 4 * photons / t;
  const double rise = 1 + 4 * photons / (3 * t);
  thermodynamics = {t, work * per_gram * density, energy * per_gram,
                    2.5 - (1 - y) * neutrons - y * protons + 4 * photons / (3 * t),
                    (t + y * mu_e / 3 + t * rise * rise / capacity) / (rest + energy + work)};
  mu_n = neutron_mass + t * neutrons;
  heat_capacity = capacity * per_gram;
  pressure_by_temperature = rise * per_gram * density;

  const double bound = y / (1 + t);
  matter = {.density = density,
            .temperature = t,
            .electron_fraction = y,
            .mu_e = mu_e,
            .mu_hat = 20 + t * (neutrons - protons),
            .x_n = 1 - y - 0.55 * bound,
            .x_p = y - 0.45 * bound,
            .x_alpha = 0.3 * bound,
            .x_heavy = 0.5 * bound,
            .a_heavy = 50 + t,
            .z_heavy = 0.4 * (50 + t),
            .x_deuteron = 0.08 * bound,
            .x_triton = 0.06 * bound,
            .x_helion = 0.06 * bound};
}

EosData toy_eos_on(EosData axes) {
  EosData data = std::move(axes);
  data.description = "toy";
  for_each_eos_node(data, [&](const EosPoint& point, Index /*node*/) {
    const ToyState state(point);
    data.pressure.push_back(state.thermodynamics.pressure);
    data.energy.push_back(state.thermodynamics.energy);
    data.entropy.push_back(state.thermodynamics.entropy);
    data.sound_speed_squared.push_back(state.thermodynamics.sound_speed_squared);
    data.mu_n.push_back(state.mu_n);
    for (const MatterField& field : std::span(matter_fields).subspan<3>()) {
      data.matter[field.name].push_back(state.matter.*field.member);
    }
  });
  return data;
}

EosData toy_eos(Index densities, Index temperatures, Index electron_fractions) {
  EosData axes;
  axes.densities = even_points({1e6, 1e14}, densities, TableAxis::Scale::logarithmic);
  axes.temperatures = even_points({0.1, 30}, temperatures, TableAxis::Scale::logarithmic);
  axes.electron_fractions = even_points({0.1, 0.5}, electron_fractions, TableAxis::Scale::linear);
  return toy_eos_on(axes);
}

double eos_difference(const EosData& left, const EosData& right) {
  double largest = left.matter.size() == right.matter.size() ? 0 : NAN;
  const auto compare = [&](const auto& one, const auto& other, double unit) {
    largest = one.size() == other.size() && !one.empty() ? largest : NAN;
    for (std::size_t node = 0; node < std::min(one.size(), other.size()); ++node) {
      largest = worse(largest, (one[node] - other[node]) / (std::abs(one[node]) + unit));
    }
  };
  for (const auto member : {&EosData::densities, &EosData::temperatures, &EosData::pressure,
                            &EosData::electron_fractions, &EosData::entropy, &EosData::mu_n}) {
    compare(left.*member, right.*member, 1);
  }
  compare(left.energy, right.energy, 1e18);
  for (const auto& [name, values] : left.matter) {
    compare(values, right.matter.contains(name) ? right.matter.at(name) : std::vector<double>(), 1);
  }
  return largest;
}

UserFile loaded_file(const std::string& path) {
  const hdf5::Reader reader(path);
  UserFile file;
  for (const std::string& dataset : reader.datasets()) {
    file.datasets[dataset] = {reader.shape(dataset), reader.read(dataset, any_finite)};
  }
  return file;
}

}  // namespace nuboltz::test
