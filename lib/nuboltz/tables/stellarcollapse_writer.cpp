#include <nuboltz/eos/eos_grid.hpp>
#include <nuboltz/eos/eos_slopes.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/tables/baryon_units.hpp>
#include <nuboltz/tables/stellarcollapse_format.hpp>
#include <nuboltz/tables/stellarcollapse_writer.hpp>
#include <nuboltz/tables/table_file.hpp>

namespace nuboltz {
namespace {

/// To a thousandth of a step, which leaves room for the digits of a text file.
bool is_even_axis(const EosAxis& axis) {
  const double step = (axis.coordinate(axis.size() - 1) - axis.coordinate(0)) /
                      static_cast<double>(axis.size() - 1);
  for (Index node = 0; node < axis.size(); ++node) {
    const double steps = (axis.coordinate(node) - axis.coordinate(0)) / step;
    if (std::abs(steps - static_cast<double>(node)) > 1e-3) {
      return false;
    }
  }
  return true;
}

std::vector<double> decimal_logarithms(std::vector<double> values) {
  for (double& value : values) {
    value = std::log10(value);
  }
  return values;
}

/// Writes fields that are given as functions of the node.
struct NodeWriter {
  hdf5::Writer& file;
  const EosData& data;

  void operator()(const char* dataset, const char* unit,
                  const std::function<double(Index)>& at_node) const {
    std::vector<double> values(data.nodes());
    for (Index node = 0; node < data.nodes(); ++node) {
      values[node] = at_node(node);
    }
    file.add(dataset,
             {std::ssize(data.electron_fractions), std::ssize(data.temperatures),
              std::ssize(data.densities)},
             values, unit);
  }
};

void write_eos_matter(const EosData& data, const NodeWriter& add) {
  for (const auto& [dataset, name, unit] : stellarcollapse_fields) {
    if (data.matter.contains(name)) {
      const std::vector<double>& values = data.matter.at(name);
      add(dataset, unit, [&](Index node) { return values[node]; });
    }
  }
  const std::vector<double>& mu_e = data.matter.at("mu_e");
  const std::vector<double>& mu_hat = data.matter.at("mu_hat");
  add("/mu_n", "MeV", [&](Index node) { return data.mu_n[node] - baryon_rest_energy; });
  add("/mu_p", "MeV",
      [&](Index node) { return data.mu_n[node] - baryon_rest_energy - mu_hat[node]; });
  add("/munu", "MeV", [&](Index node) { return mu_e[node] - mu_hat[node]; });
}

/// They satisfy cs2 = dpdrhoe + dpderho P/rho^2, from which some codes take the sound speed.
void write_eos_derivatives(const EosData& data, const NodeWriter& add) {
  const EosSlopes slopes(data);
  const auto density = [&](Index node) {
    return data.densities[node % std::ssize(data.densities)];
  };
  const auto newtonian = [&](Index node) {
    return data.sound_speed_squared[node] * relative_enthalpy(data, node) * constants::light_speed *
           constants::light_speed;
  };
  const auto by_energy = [&](Index node) {
    const double capacity = slopes.energy_by_temperature[node];
    return capacity == 0 ? 0 : slopes.pressure_by_temperature[node] / capacity;
  };
  add("/cs2", "cm^2/s^2", newtonian);
  add("/gamma", "1",
      [&](Index node) { return newtonian(node) * density(node) / data.pressure[node]; });
  add("/dedt", "erg/(g MeV)", [&](Index node) { return slopes.energy_by_temperature[node]; });
  add("/dpderho", "g/cm^3", by_energy);
  add("/dpdrhoe", "cm^2/s^2", [&](Index node) {
    return newtonian(node) - by_energy(node) * data.pressure[node] / density(node) / density(node);
  });
}

}  // namespace

bool has_even_axes(const EosData& data) {
  const EosGrid grid(data);
  return is_even_axis(grid.density) && is_even_axis(grid.temperature) &&
         is_even_axis(grid.electron_fraction);
}

void write_stellarcollapse(const EosData& data, const std::string& path) {
  require_usable(data, data.description);
  if (!has_even_axes(data)) {
    throw InputError(path, ": the stellarcollapse format needs axes that are even in log density, ",
                     "log temperature and electron fraction");
  }
  const std::map<std::string, Index> counts{{"/pointsrho", std::ssize(data.densities)},
                                            {"/pointstemp", std::ssize(data.temperatures)},
                                            {"/pointsye", std::ssize(data.electron_fractions)}};
  write_table_file(path, counts, [&](hdf5::Writer& file) {
    const double shift = energy_shift_for(data);
    file.set_attribute("/", "description", data.description);
    file.add("/energy_shift", std::array{shift}, "erg/g");
    file.add("/logrho", decimal_logarithms(data.densities), "log10(g/cm^3)");
    file.add("/logtemp", decimal_logarithms(data.temperatures), "log10(MeV)");
    file.add("/ye", data.electron_fractions, "1");

    const NodeWriter add{file, data};
    add("/logpress", "log10(erg/cm^3)",
        [&](Index node) { return std::log10(data.pressure[node]); });
    add("/logenergy", "log10(erg/g)",
        [&](Index node) { return std::log10(data.energy[node] + shift); });
    add("/entropy", "k_B per baryon", [&](Index node) { return data.entropy[node]; });
    write_eos_matter(data, add);
    write_eos_derivatives(data, add);
  });
}

}  // namespace nuboltz
