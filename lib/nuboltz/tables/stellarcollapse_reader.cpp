#include <nuboltz/eos/builtin_eos.hpp>
#include <nuboltz/eos/eos_grid.hpp>
#include <nuboltz/eos/eos_slopes.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/tables/baryon_units.hpp>
#include <nuboltz/tables/stellarcollapse_format.hpp>
#include <nuboltz/tables/stellarcollapse_reader.hpp>
#include <nuboltz/tables/table_file.hpp>
#include <nuboltz/tables/table_mending.hpp>
#include <optional>

namespace nuboltz {
namespace {

/// Wide enough for any table, but not for values that were stored without their logarithm.
constexpr Range decimal_logarithm{-100, 100};

std::vector<double> powers_of_ten(std::vector<double> exponents) {
  for (double& value : exponents) {
    value = std::pow(10.0, value);
  }
  return exponents;
}

std::vector<double> read_counted_axis(const hdf5::Reader& file, const std::string& dataset,
                                      const std::string& count, const Range& range) {
  std::vector<double> points = read_table_axis(file, dataset, range);
  const double stated = read_single_number(file, count, any_finite);
  if (stated != static_cast<double>(points.size())) {
    throw InputError(file.place(count), " is ", stated, ", expected the length of ", dataset, ", ",
                     points.size());
  }
  return points;
}

/// Euler's relation says that e + P/rho - T s - mu_n - Ye (mu_e - mu_hat) vanishes. With a file's
/// numbers it is the rest mass left out of mu_n, less that left out of e, plus the true energy
/// shift. Returns its median at one Ye [MeV], or nothing if it is not constant there.
std::optional<double> euler_remainder(const EosData& data, Index fraction) {
  std::vector<std::pair<double, double>> nodes;  // The size of the terms, and what they leave.
  const double electrons = data.electron_fractions[fraction];
  for (Index temperature = 0; temperature < std::ssize(data.temperatures); ++temperature) {
    for (Index density = 0; density < std::ssize(data.densities); ++density) {
      const Index node = data.node(density, temperature, fraction);
      const double work = data.pressure[node] / data.densities[density] / mev_per_baryon;
      const double heat = data.temperatures[temperature] * data.entropy[node];
      const double mu_nu = data.matter.at("mu_e")[node] - data.matter.at("mu_hat")[node];
      nodes.emplace_back(work + std::abs(heat), data.energy[node] / mev_per_baryon + work - heat -
                                                    data.mu_n[node] - electrons * mu_nu);
    }
  }
  // A table's own errors are least where the terms are small.
  std::ranges::sort(nodes);
  nodes.resize(std::max<std::size_t>(nodes.size() / 4, 4));
  std::ranges::sort(nodes, {}, &std::pair<double, double>::second);
  const double median = nodes[nodes.size() / 2].second;
  const double spread = nodes[3 * nodes.size() / 4].second - nodes[nodes.size() / 4].second;
  return spread < 0.2 ? std::optional(median) : std::nullopt;
}

/// The remainders of all Ye, if they agree. They may differ by the electrons' rest mass, which some
/// tables leave out of the energy.
std::optional<Range> euler_remainders(const EosData& data) {
  std::vector<double> found;
  for (Index fraction = 0; fraction < std::ssize(data.electron_fractions); ++fraction) {
    if (const std::optional<double> remainder = euler_remainder(data, fraction)) {
      found.push_back(*remainder);
    }
  }
  if (2 * found.size() <= data.electron_fractions.size()) {
    return std::nullopt;
  }
  const auto [lowest, highest] = std::ranges::minmax(found);
  return highest - lowest < constants::electron_mass ? std::optional(Range{lowest, highest})
                                                     : std::nullopt;
}

/// Whether the file's thinnest neutrons show that it leaves the atomic mass unit out of mu_n. They
/// are an ideal gas: mu_n = m + T log(n/n_Q).
bool counts_mu_n_from_mass_unit(const EosData& data) {
  using namespace constants;
  if (!data.matter.contains("x_n")) {
    return false;
  }
  const double temperature = data.temperatures.front();
  const double quantum = 2 * std::pow(neutron_mass * temperature / (2 * pi * hbar_c * hbar_c), 1.5);
  const double neutrons = data.matter.at("x_n").front() * data.densities.front() / atomic_mass_unit;
  const double mu_n = neutron_mass + temperature * std::log(neutrons / quantum);
  return std::abs(mu_n - data.mu_n.front() - baryon_rest_energy) < 1;
}

/// The rest mass that the file leaves out of mu_n [MeV], from data that still hold the energy
/// shift. Refuses a shift with which no convention of rest masses satisfies Euler's relation.
double omitted_rest_mass(const hdf5::Reader& file, const EosData& data, double shift) {
  const std::optional<Range> remainders = euler_remainders(data);
  if (!remainders) {
    return baryon_rest_energy;
  }
  // Tables leave the same mass out of mu_n and the energy; or none out of mu_n; or a free nucleon's
  // (938 MeV or more) out of mu_n, and a bound one's (up to 8.8 MeV less) out of the energy.
  std::vector<Range> conventions{{0, 0}, {-constants::neutron_mass, -baryon_rest_energy}};
  if (!counts_mu_n_from_mass_unit(data)) {
    conventions.push_back({6.5, 8.8});
  }
  const double tolerance = 0.25 + (remainders->upper - remainders->lower) / 2;
  const double middle = (remainders->lower + remainders->upper) / 2;
  const double miss = middle - shift / mev_per_baryon;
  for (const Range& convention : conventions) {
    const double nearest = std::clamp(miss, convention.lower, convention.upper);
    if (std::abs(miss - nearest) < tolerance) {
      return baryon_rest_energy + nearest;
    }
  }
  throw InputError(file.place("/energy_shift"), " is ", shift,
                   ", which is corrupt: the energy then misses the other fields by ",
                   rounded_text(std::abs(miss), 3), " MeV per baryon; about ",
                   rounded_text(middle * mev_per_baryon, 3), " erg/g would fit");
}

}  // namespace

EosData read_stellarcollapse(const hdf5::Reader& file) {
  EosData data;
  data.description = "stellarcollapse table " + file.path();
  if (file.text_attribute("/", "description") == builtin_eos_description) {
    data.description += text(": ", builtin_eos_description);
  }
  data.densities =
      powers_of_ten(read_counted_axis(file, "/logrho", "/pointsrho", decimal_logarithm));
  data.temperatures =
      powers_of_ten(read_counted_axis(file, "/logtemp", "/pointstemp", decimal_logarithm));
  data.electron_fractions = read_counted_axis(file, "/ye", "/pointsye", unit_interval);
  const hdf5::Shape shape{std::ssize(data.electron_fractions), std::ssize(data.temperatures),
                          std::ssize(data.densities)};
  require_hot_table(file.path(), shape[1], shape[0]);
  require_eos_memory(file.path(), shape);

  MendingReader mending(file);
  const auto field = [&](const char* dataset, const Range& range = any_finite) {
    file.require_shape(dataset, shape, "pointsye, pointstemp, pointsrho");
    return mending.read(dataset, range);
  };
  data.pressure = powers_of_ten(field("/logpress", decimal_logarithm));
  data.energy = powers_of_ten(field("/logenergy", decimal_logarithm));
  data.entropy = field("/entropy");
  data.mu_n = field("/mu_n");
  data.sound_speed_squared = file.has("/cs2") ? field("/cs2") : std::vector<double>(data.nodes());
  for (const auto& [dataset, name, unit] : stellarcollapse_fields) {
    if (file.has(dataset) || std::string_view(name).starts_with("mu")) {
      data.matter[name] = field(dataset);
    }
  }
  data.description += mending.report();
  require_usable(data, file.path());

  const double shift = read_single_number(file, "/energy_shift", any_finite);
  const double rest_mass = omitted_rest_mass(file, data, shift);
  for (Index node = 0; node < data.nodes(); ++node) {
    data.energy[node] -= shift;
    data.mu_n[node] += rest_mass;
  }
  if (std::ranges::min(data.energy) <= -constants::light_speed * constants::light_speed) {
    throw InputError(file.place("/energy_shift"), " is ", shift,
                     ", which is corrupt: it leaves the matter without any energy");
  }

  if (!file.has("/cs2")) {
    data.sound_speed_squared = sound_speeds_squared_from_slopes(data);
    return data;
  }
  const bool is_relativistic =
      file.has("/have_rel_cs2") && read_single_number(file, "/have_rel_cs2", unit_interval) > 0;
  for (Index node = 0; node < data.nodes(); ++node) {
    data.sound_speed_squared[node] /= constants::light_speed * constants::light_speed *
                                      (is_relativistic ? 1 : relative_enthalpy(data, node));
  }
  return data;
}

}  // namespace nuboltz
