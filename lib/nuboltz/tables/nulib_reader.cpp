#include <algorithm>
#include <nuboltz/microphysics/matter.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/support/memory.hpp>
#include <nuboltz/tables/nulib_reader.hpp>
#include <nuboltz/tables/table_file.hpp>
#include <numeric>

namespace nuboltz {
namespace {

Index read_nulib_count(const hdf5::Reader& file, const std::string& dataset) {
  const double count = read_single_number(file, dataset, {1, 1e9});
  if (count != std::floor(count)) {
    throw InputError(file.place(dataset), " is ", exact_text(count), ", expected a whole number");
  }
  return static_cast<Index>(count);
}

/// `count` is the dataset that gives its length.
std::vector<double> read_nulib_axis(const hdf5::Reader& file, const std::string& dataset,
                                    const std::string& count, const Range& range) {
  const Index length = read_nulib_count(file, "/" + count);
  if (length > 1 || !file.shape(dataset).empty()) {
    file.require_shape(dataset, {length}, count);
  }
  return read_table_axis(file, dataset, range);
}

void read_nulib_bins(const hdf5::Reader& file, NulibTable& table) {
  table.energies = read_nulib_axis(file, "/neutrino_energies", "number_groups", positive);
  table.energy_faces = read_nulib_axis(file, "/bin_bottom", "number_groups", non_negative);
  const std::vector<double> tops = read_nulib_axis(file, "/bin_top", "number_groups", positive);
  table.energy_faces.push_back(tops.back());
  if (table.bins() > 1 || !file.shape("/bin_widths").empty()) {
    file.require_shape("/bin_widths", {table.bins()}, "number_groups");
  }
  const std::vector<double> widths = file.read("/bin_widths", positive);

  for (Index bin = 0; bin < table.bins(); ++bin) {
    const double lower = table.energy_faces[bin];
    const double upper = table.energy_faces[bin + 1];
    const double rounding = 1e-6 * upper;  // Single precision.
    const auto refuse = [&](const char* dataset, double value, const std::string& expected) {
      throw InputError(file.place(dataset), "[", bin, "] is ", exact_text(value), ", expected ",
                       expected);
    };
    if (std::abs(tops[bin] - upper) > rounding) {
      refuse("/bin_top", tops[bin], "the next /bin_bottom, " + exact_text(upper));
    }
    if (upper <= lower) {
      refuse("/bin_top", tops[bin], "more than its /bin_bottom, " + exact_text(lower));
    }
    if (std::abs(widths[bin] - (upper - lower)) > rounding) {
      refuse("/bin_widths", widths[bin], "/bin_top - /bin_bottom, " + exact_text(upper - lower));
    }
    if (table.energies[bin] < lower || table.energies[bin] > upper) {
      refuse("/neutrino_energies", table.energies[bin],
             text("an energy in its bin, from ", lower, " to ", upper));
    }
  }
}

/// One of the large datasets.
struct NulibArray {
  const char* dataset;
  std::vector<double> NulibTable::*member;
  Range range;
  hdf5::Shape shape;
  std::string axes;
  bool has_production = false;  ///< Whether the first axis is production, then annihilation.
};

/// Those that the table must have, given which optional parts it has.
std::vector<NulibArray> nulib_arrays(const hdf5::Reader& file, const NulibTable& table) {
  hdf5::Shape shape{table.bins(), table.species, std::ssize(table.electron_fractions),
                    std::ssize(table.temperatures), std::ssize(table.densities)};
  std::string axes = "number_groups, number_species, nye, ntemp, nrho";
  std::vector<NulibArray> arrays{
      {"/emissivities", &NulibTable::emissivity, non_negative, shape, axes},
      {"/absorption_opacity", &NulibTable::absorption, non_negative, shape, axes},
      {"/scattering_opacity", &NulibTable::scattering, non_negative, shape, axes}};
  if (file.has("/scattering_delta")) {  // The mean cosine is delta/3.
    arrays.push_back({"/scattering_delta", &NulibTable::scattering_delta, {-3, 3}, shape, axes});
  }

  shape = {table.bins(), table.species, table.bins(), std::ssize(table.kernel_etas),
           std::ssize(table.kernel_temperatures)};
  axes = "number_groups, number_species, number_groups, Ieta, Itemp";
  if (file.has("/inelastic_phi0") || file.has("/inelastic_phi1")) {
    arrays.push_back({"/inelastic_phi0", &NulibTable::inelastic_phi0, non_negative, shape, axes});
    arrays.push_back({"/inelastic_phi1", &NulibTable::inelastic_phi1, any_finite, shape, axes});
  }

  shape.insert(shape.begin(), 2);
  axes = "2, " + axes;
  if (file.has("/epannihil_phi0") || file.has("/epannihil_phi1")) {
    arrays.push_back(
        {"/epannihil_phi0", &NulibTable::annihilation_phi0, non_negative, shape, axes, true});
    arrays.push_back(
        {"/epannihil_phi1", &NulibTable::annihilation_phi1, any_finite, shape, axes, true});
  }
  return arrays;
}

void require_nulib_memory(const hdf5::Reader& file, const std::vector<NulibArray>& arrays) {
  const auto bytes = [](const NulibArray& array) {
    return std::accumulate(array.shape.begin() + (array.has_production ? 1 : 0), array.shape.end(),
                           double{sizeof(double)}, [](double product, Index extent) {
                             return product * static_cast<double>(extent);
                           });
  };
  // Reordering for interpolation holds two arrays twice.
  const NulibArray& largest = *std::ranges::max_element(arrays, {}, bytes);
  double needed = 2 * bytes(largest);
  for (const NulibArray& array : arrays) {
    needed += bytes(array);
  }
  if (needed > process_memory()) {
    throw InputError(file.place(largest.dataset), " has the shape ",
                     hdf5::shape_text(largest.shape), ", so the table needs ",
                     rounded_text(needed / 1e9, 3), " GB, more than the memory of ",
                     rounded_text(process_memory() / 1e9, 3), " GB");
  }
}

std::vector<double> read_nulib_array(const hdf5::Reader& file, const NulibArray& array) {
  hdf5::Slab slab{hdf5::Shape(array.shape.size()), array.shape};
  if (array.has_production) {  // Only checked: it follows from detailed balance.
    slab.count.front() = 1;
    static_cast<void>(file.read(array.dataset, slab, array.range));
    slab.first.front() = 1;
  }
  return file.read(array.dataset, slab, array.range);
}

}  // namespace

NulibTable read_nulib_table(const std::string& path) {
  const hdf5::Reader file(path);
  const auto has_any = [&](std::initializer_list<const char*> datasets) {
    return std::ranges::any_of(datasets, [&](const char* dataset) { return file.has(dataset); });
  };
  if (!has_any({"/number_species", "/neutrino_energies", "/absorption_opacity"})) {
    throw InputError(path, ": is not a NuLib table: it has no /number_species, ",
                     "/neutrino_energies or /absorption_opacity");
  }

  NulibTable table;
  table.name = path;
  table.species = read_nulib_count(file, "/number_species");
  if (!is_species_count(table.species)) {
    throw InputError(file.place("/number_species"), " is ", table.species,
                     ", expected 1, 2, 3, 4 or 6");
  }
  read_nulib_bins(file, table);
  table.densities = read_nulib_axis(file, "/rho_points", "nrho", positive);
  table.temperatures = read_nulib_axis(file, "/temp_points", "ntemp", temperature_range);
  table.electron_fractions = read_nulib_axis(file, "/ye_points", "nye", unit_interval);
  if (has_any({"/inelastic_phi0", "/inelastic_phi1", "/epannihil_phi0", "/epannihil_phi1"})) {
    table.kernel_temperatures = read_nulib_axis(file, "/temp_Ipoints", "Itemp", temperature_range);
    table.kernel_etas = read_nulib_axis(file, "/eta_Ipoints", "Ieta", positive);
  }

  const std::vector<NulibArray> arrays = nulib_arrays(file, table);
  for (const NulibArray& array : arrays) {
    file.require_shape(array.dataset, array.shape, array.axes);
  }
  require_nulib_memory(file, arrays);
  for (const NulibArray& array : arrays) {
    table.*array.member = read_nulib_array(file, array);
  }
  if (table.densities.back() < 20) {
    throw InputError(file.place("/rho_points"), " ends at ", table.densities.back(),
                     ", expected g/cm^3 and not its logarithm");
  }
  return table;
}

}  // namespace nuboltz
