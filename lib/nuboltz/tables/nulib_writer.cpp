#include <cmath>
#include <nuboltz/tables/nulib_writer.hpp>
#include <nuboltz/tables/table_file.hpp>

namespace nuboltz {
namespace {

void write_nulib_bins(const NulibTable& table, hdf5::Writer& file) {
  const std::span<const double> faces = table.energy_faces;
  std::vector<double> widths(table.bins());
  for (Index bin = 0; bin < table.bins(); ++bin) {
    widths[bin] = faces[bin + 1] - faces[bin];
  }
  file.add("/neutrino_energies", table.energies, "MeV");
  file.add("/bin_bottom", faces.first(table.bins()), "MeV");
  file.add("/bin_top", faces.subspan(1), "MeV");
  file.add("/bin_widths", widths, "MeV");
}

void write_nulib_opacities(const NulibTable& table, hdf5::Writer& file) {
  file.add("/rho_points", table.densities, "g/cm^3");
  file.add("/temp_points", table.temperatures, "MeV");
  file.add("/ye_points", table.electron_fractions, "1");
  const hdf5::Shape shape{table.bins(), table.species, std::ssize(table.electron_fractions),
                          std::ssize(table.temperatures), std::ssize(table.densities)};
  file.add("/emissivities", shape, table.emissivity, "erg/(cm^3 s MeV sr)");
  file.add("/absorption_opacity", shape, table.absorption, "1/cm");
  file.add("/scattering_opacity", shape, table.scattering, "1/cm");
  if (!table.scattering_delta.empty()) {
    file.add("/scattering_delta", shape, table.scattering_delta, "1");
  }
}

/// By detailed balance.
std::vector<double> pair_production(const NulibTable& table, std::vector<double> annihilation) {
  const Index temperatures = std::ssize(table.kernel_temperatures);
  for (Index entry = 0; entry < std::ssize(annihilation); ++entry) {
    const Index row = entry / table.kernel_nodes();
    const double energy =
        table.energies[row % table.bins()] + table.energies[row / (table.bins() * table.species)];
    annihilation[entry] *= std::exp(-energy / table.kernel_temperatures[entry % temperatures]);
  }
  return annihilation;
}

void write_nulib_kernels(const NulibTable& table, hdf5::Writer& file) {
  file.add("/temp_Ipoints", table.kernel_temperatures, "MeV");
  file.add("/eta_Ipoints", table.kernel_etas, "1");
  hdf5::Shape shape{table.bins(), table.species, table.bins(), std::ssize(table.kernel_etas),
                    std::ssize(table.kernel_temperatures)};
  if (!table.inelastic_phi0.empty()) {
    file.add("/inelastic_phi0", shape, table.inelastic_phi0, "cm^3/s");
    file.add("/inelastic_phi1", shape, table.inelastic_phi1, "cm^3/s");
  }
  if (table.annihilation_phi0.empty()) {
    return;
  }
  shape.insert(shape.begin(), 2);
  for (const auto& [dataset, annihilation] :
       {std::pair{"/epannihil_phi0", &table.annihilation_phi0},
        {"/epannihil_phi1", &table.annihilation_phi1}}) {
    file.create(dataset, shape, "cm^3/s");
    hdf5::Slab half{hdf5::Shape(shape.size()), shape};
    half.count.front() = 1;
    file.write(file.open(dataset), half, pair_production(table, *annihilation));
    half.first.front() = 1;
    file.write(file.open(dataset), half, *annihilation);
  }
}

}  // namespace

void write_nulib_table(const NulibTable& table, const std::string& path) {
  std::map<std::string, Index> counts{{"/number_species", table.species},
                                      {"/number_groups", table.bins()},
                                      {"/nrho", std::ssize(table.densities)},
                                      {"/ntemp", std::ssize(table.temperatures)},
                                      {"/nye", std::ssize(table.electron_fractions)}};
  const bool has_kernels = !table.inelastic_phi0.empty() || !table.annihilation_phi0.empty();
  if (has_kernels) {
    counts["/Itemp"] = std::ssize(table.kernel_temperatures);
    counts["/Ieta"] = std::ssize(table.kernel_etas);
  }
  write_table_file(path, counts, [&](hdf5::Writer& file) {
    file.set_attribute("/", "description", table.name);
    write_nulib_bins(table, file);
    write_nulib_opacities(table, file);
    if (has_kernels) {
      write_nulib_kernels(table, file);
    }
  });
}

}  // namespace nuboltz
