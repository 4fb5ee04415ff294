#include <helpers/nulib_file.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz::test {
namespace synthetic {

double potential(const MatterState& matter) {
  return 2 * std::log(matter.density / 1e11) - 1.5 * std::log(matter.temperature) +
         40 * (matter.electron_fraction - 0.2);
}

double absorption(const MatterState& matter, Index species, double energy) {
  const auto number = static_cast<double>(species);
  return (species < 2 ? 5e-20 : 1e-22) / (1 + number) * matter.density *
         std::pow(matter.temperature, 0.3) * std::exp(-matter.electron_fraction) *
         std::pow(energy, 2 - 0.1 * number);
}

double scattering(const MatterState& matter, Index species, double energy) {
  return 1e-20 * (1 + 0.1 * static_cast<double>(species)) * matter.density *
         std::pow(matter.temperature, -0.1) * std::exp(matter.electron_fraction / 2) * energy *
         energy;
}

double delta(const MatterState& matter, Index species, double energy) {
  return matter.electron_fraction - 0.3 + 0.02 * std::log(energy * matter.density / 1e11) +
         0.01 * static_cast<double>(species);
}

double downward(double temperature, double eta, Index species, Index degree, double before,
                double after) {
  const double phi0 = 1e-32 / static_cast<double>(1 + species) * std::pow(temperature, 1.5) *
                      std::pow(eta, 0.8) * std::pow(before, -0.25) * std::pow(after, -0.75);
  return degree == 0 ? phi0 : phi0 * (0.2 + 0.05 * std::log(after / before * eta));
}

double annihilation(double temperature, double eta, Index species, Index count, Index degree,
                    double own, double partner) {
  if (species % 2 == 1) {
    std::swap(own, partner);
  }
  const Index flavour = species / 2;
  const double skew = antiparticle(species, count) == species ? 0 : 0.2;
  const double phi0 = 1e-33 / static_cast<double>(1 + flavour) * std::pow(temperature, -0.2) *
                      std::pow(eta, -0.4) * std::pow(own, 1 + skew) * std::pow(partner, 1 - skew);
  return degree == 0 ? phi0 : phi0 * (-0.3 + 0.01 * std::log(own * partner * temperature));
}

}  // namespace synthetic

namespace {

void add_synthetic_opacities(NulibTable& table, Index species, double energy, bool has_delta) {
  for (Index node = 0; node < table.opacity_nodes(); ++node) {
    const MatterState matter = node_state(table, node);
    const double potential =
        std::array<double, 6>{1, -1}.at(species) * synthetic::potential(matter);
    const double absorption = synthetic::absorption(matter, species, energy);
    const double black_body = constants::light_speed * constants::state_density *
                              constants::erg_per_mev * std::pow(energy, 3) /
                              (1 + std::exp((energy - potential) / matter.temperature));
    table.absorption.push_back(absorption);
    table.emissivity.push_back(
        std::max(multiplicity(species, table.species) * absorption * black_body, 1e-300));
    table.scattering.push_back(synthetic::scattering(matter, species, energy));
    if (has_delta) {
      table.scattering_delta.push_back(synthetic::delta(matter, species, energy));
    }
  }
}

void add_synthetic_kernels(NulibTable& table, Index species, double own, double other,
                           const SyntheticLayout& layout) {
  for (const double eta : table.kernel_etas) {
    for (const double temperature : table.kernel_temperatures) {
      const auto inelastic = [&](Index degree) {
        return std::exp(std::min(own - other, 0.0) / temperature) *
               synthetic::downward(temperature, eta, species, degree, std::max(own, other),
                                   std::min(own, other));
      };
      const auto pair = [&](Index degree) {
        return synthetic::annihilation(temperature, eta, species, table.species, degree, own,
                                       other);
      };
      if (layout.has_inelastic) {
        table.inelastic_phi0.push_back(inelastic(0));
        table.inelastic_phi1.push_back(inelastic(1));
      }
      if (layout.has_pairs) {
        table.annihilation_phi0.push_back(pair(0));
        table.annihilation_phi1.push_back(pair(1));
      }
    }
  }
}

/// Production, then annihilation.
std::vector<double> with_production(const NulibTable& table, const std::vector<double>& phi) {
  std::vector<double> both = phi;
  for (Index entry = 0; entry < std::ssize(phi); ++entry) {
    const Index row = entry / table.kernel_nodes();
    const double energy =
        table.energies[row % table.bins()] + table.energies[row / table.bins() / table.species];
    both[entry] *=
        std::exp(-energy / table.kernel_temperatures[entry % table.kernel_temperatures.size()]);
  }
  both.insert(both.end(), phi.begin(), phi.end());
  return both;
}

}  // namespace

MatterState node_state(const NulibTable& table, Index node) {
  const Index densities = std::ssize(table.densities);
  const Index temperatures = std::ssize(table.temperatures);
  return {table.densities[node % densities], table.temperatures[node / densities % temperatures],
          table.electron_fractions[node / densities / temperatures]};
}

NulibTable synthetic_table(const SyntheticLayout& layout) {
  NulibTable table;
  table.name = "synthetic.h5";
  table.species = layout.species;
  table.energy_faces = layout.energy_faces;
  for (Index bin = 0; bin < cell_count(layout.energy_faces); ++bin) {
    table.energies.push_back(midpoint(layout.energy_faces, bin));
  }
  table.densities = layout.densities;
  table.temperatures = layout.temperatures;
  table.electron_fractions = layout.electron_fractions;
  if (layout.has_inelastic || layout.has_pairs) {
    table.kernel_temperatures = layout.kernel_temperatures;
    table.kernel_etas = layout.kernel_etas;
  }
  for (const double energy : table.energies) {
    for (Index species = 0; species < table.species; ++species) {
      add_synthetic_opacities(table, species, energy, layout.has_delta);
      for (const double own : table.energies) {
        add_synthetic_kernels(table, species, own, energy, layout);
      }
    }
  }
  return table;
}

UserFile nulib_file(const NulibTable& table) {
  UserFile file;
  const auto add_axis = [&](const char* name, const char* count, const std::vector<double>& axis) {
    if (!axis.empty()) {
      file.datasets[name] = row(axis);
      file.datasets[count] = row({static_cast<double>(axis.size())});
    }
  };
  const Faces& faces = table.energy_faces;
  std::vector<double> widths(table.bins());
  for (Index bin = 0; bin < table.bins(); ++bin) {
    widths[bin] = faces[bin + 1] - faces[bin];
  }
  file.datasets["/number_species"] = row({static_cast<double>(table.species)});
  file.datasets["/bin_bottom"] = row({faces.begin(), faces.end() - 1});
  file.datasets["/bin_top"] = row({faces.begin() + 1, faces.end()});
  file.datasets["/bin_widths"] = row(widths);
  add_axis("/neutrino_energies", "/number_groups", table.energies);
  add_axis("/rho_points", "/nrho", table.densities);
  add_axis("/temp_points", "/ntemp", table.temperatures);
  add_axis("/ye_points", "/nye", table.electron_fractions);
  add_axis("/temp_Ipoints", "/Itemp", table.kernel_temperatures);
  add_axis("/eta_Ipoints", "/Ieta", table.kernel_etas);

  hdf5::Shape shape{table.bins(), table.species, std::ssize(table.electron_fractions),
                    std::ssize(table.temperatures), std::ssize(table.densities)};
  const auto add = [&](const char* name, const std::vector<double>& values) {
    if (!values.empty()) {
      file.datasets[name] = {shape, values};
    }
  };
  add("/emissivities", table.emissivity);
  add("/absorption_opacity", table.absorption);
  add("/scattering_opacity", table.scattering);
  add("/scattering_delta", table.scattering_delta);
  shape = {table.bins(), table.species, table.bins(), std::ssize(table.kernel_etas),
           std::ssize(table.kernel_temperatures)};
  add("/inelastic_phi0", table.inelastic_phi0);
  add("/inelastic_phi1", table.inelastic_phi1);
  shape.insert(shape.begin(), 2);
  add("/epannihil_phi0", with_production(table, table.annihilation_phi0));
  add("/epannihil_phi1", with_production(table, table.annihilation_phi1));
  return file;
}

}  // namespace nuboltz::test
