#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <nuboltz/eos/builtin_eos.hpp>
#include <nuboltz/eos/eos_resampling.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/memory.hpp>
#include <nuboltz/tables/eos_cache.hpp>
#include <nuboltz/tables/nulib_writer.hpp>
#include <nuboltz/tables/stellarcollapse_format.hpp>
#include <nuboltz/tables/stellarcollapse_writer.hpp>
#include <nuboltz/tables/table_file.hpp>
#include <nuboltz/tabulation/make_table.hpp>

namespace nuboltz {
namespace {

/// Finds out before the work, rather than after it.
void require_writable_output(const TableSettings& settings) {
  namespace fs = std::filesystem;
  const fs::path path = settings.output;
  std::error_code ignored;
  if (fs::exists(path, ignored) && !fs::is_regular_file(path, ignored)) {
    throw InputError("-output: ", settings.output, " is a folder or device, expected a file");
  }
  if (fs::exists(path, ignored) && !settings.overwrite) {
    throw InputError("-output: ", settings.output, " exists; -overwrite replaces it");
  }
  const fs::path folder = path.has_parent_path() ? path.parent_path() : ".";
  if (access((folder / ".").c_str(), W_OK) != 0) {
    throw InputError("-output: cannot write in ", folder.string(), ": ", std::strerror(errno));
  }
}

/// The source itself, if no option changes its axes and the format can hold them.
EosData on_chosen_axes(EosData source, const TableSettings& settings) {
  if (!settings.density.is_given() && !settings.temperature.is_given() &&
      !settings.electron_fraction.is_given() && has_even_axes(source)) {
    return source;
  }
  const auto points = [](const AxisSettings& axis, const std::vector<double>& own) {
    const Range range{own.front(), own.back()};
    return axis.points(range, std::ssize(own), range);
  };
  EosData axes;
  axes.densities = points(settings.density, source.densities);
  axes.temperatures = points(settings.temperature, source.temperatures);
  axes.electron_fractions = points(settings.electron_fraction, source.electron_fractions);
  require_eos_memory("-density_points, -temperature_points, -ye_points",
                     {std::ssize(axes.densities), std::ssize(axes.temperatures),
                      std::ssize(axes.electron_fractions)});
  return resampled_eos(source, axes);
}

void make_eos_table(MPI_Comm comm, const TableSettings& settings) {
  EosData data = load_eos_data(comm, settings.eos_table);
  on_first_rank(comm, [&] {
    data = on_chosen_axes(std::move(data), settings);
    write_stellarcollapse(data, settings.output);
  });
  print_line(comm, text("Wrote ", settings.output, ": ", data.densities.size(), " x ",
                        data.temperatures.size(), " x ", data.electron_fractions.size(),
                        " nodes of ", data.description));
  std::vector<std::string> missing;
  for (const StellarcollapseField& field : std::span(stellarcollapse_fields).first<8>()) {
    if (!data.matter.contains(field.name)) {
      missing.emplace_back(field.dataset);
    }
  }
  if (!missing.empty()) {
    print_line(comm, text("Note: the source lacks the composition for ", joined(missing, ", "),
                          ", which other codes may need."));
  }
}

void require_rate_table_memory(const RateTableRequest& request) {
  const auto size = [](const std::vector<double>& axis) {
    return static_cast<double>(axis.size());
  };
  const double bins = size(request.energy.energies());
  const double kernel_arrays =
      (request.interactions.electron_scattering ? 2 : 0) + (request.interactions.pair ? 3 : 0);
  const double bytes = sizeof(double) * static_cast<double>(request.species) * bins *
                       size(request.temperatures) *
                       (4 * size(request.densities) * size(request.electron_fractions) +
                        kernel_arrays * bins * size(request.etas));
  if (bytes > process_memory()) {
    throw InputError("-energy_bins and the axes' points: the table needs ",
                     rounded_text(bytes / 1e9, 3), " GB, more than the memory of ",
                     rounded_text(process_memory() / 1e9, 3), " GB");
  }
}

void make_rate_table(MPI_Comm comm, const TableSettings& settings, const RateTableSettings& rates) {
  RateTableRequest request{rates.energy(), rates.species, rates.interactions, rates.physics,
                           rates.has_scattering_delta};
  request.has_pair_kernels = rates.has_pair_kernels;
  request.etas = rates.eta.points({0.1, 1000}, 81, non_negative);
  const std::unique_ptr<EosTable> eos = load_eos(comm, settings.eos_table);
  request.dissolves_clusters = rates.dissolves_clusters.value_or(is_builtin(*eos));
  const EosRanges limits = eos->ranges();
  request.densities = settings.density.points({1e6, std::pow(10, 15.5)}, 82, limits.density);
  request.temperatures = settings.temperature.points({0.05, 150}, 65, limits.temperature);
  request.electron_fractions =
      settings.electron_fraction.points({0.01, 0.6}, 51, limits.electron_fraction);
  on_first_rank(comm, [&] { require_rate_table_memory(request); });

  print_line(
      comm, text("Tabulating the rates of ", request.species, " species in ", request.energy.size(),
                 " bins at ", request.densities.size(), " x ", request.temperatures.size(), " x ",
                 request.electron_fractions.size(), " states."));
  const RateTable result = tabulate_rates(comm, *eos, request);
  on_first_rank(comm, [&] { write_nulib_table(result.table, settings.output); });
  print_line(comm, text("Wrote ", settings.output, ": ", result.table.name));
  for (const auto& [rule, count] : result.counts) {
    if (count > 0) {
      print_line(comm, text("Note: ", rule, " in ", static_cast<Index>(count), " evaluations."));
    }
  }
}

}  // namespace

void make_table(MPI_Comm comm, const TableSettings& settings) {
  on_first_rank(comm, [&] { require_writable_output(settings); });
  if (settings.rates) {
    make_rate_table(comm, settings, *settings.rates);
  } else {
    make_eos_table(comm, settings);
  }
}

}  // namespace nuboltz
