#include <cstring>
#include <functional>
#include <nuboltz/background/frame_fields.hpp>
#include <nuboltz/background/frame_settling.hpp>
#include <nuboltz/files/hdf5_writer.hpp>
#include <nuboltz/files/output_folder.hpp>
#include <nuboltz/momentum/moment_projection.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/snapshot/state_file.hpp>
#include <nuboltz/snapshot/state_writer.hpp>
#include <nuboltz/snapshot/stored_cells.hpp>
#include <nuboltz/support/version.hpp>
#include <numeric>

namespace nuboltz {
namespace {

/// A dataset with some values for each cell.
struct CellDataset {
  std::string path;
  std::string units;
  hdf5::Shape trailing;
  std::function<void(Index cell, double* values)> fill;

  [[nodiscard]] Index values_per_cell() const {
    return std::accumulate(trailing.begin(), trailing.end(), Index{1}, std::multiplies());
  }
};

using CellDatasets = std::vector<CellDataset>;

void add_array(CellDatasets& datasets, const std::string& path, const std::string& units,
               const hdf5::Shape& trailing, const std::vector<double>& array, double divisor = 1) {
  datasets.push_back({path, units, trailing, {}});
  const Index count = datasets.back().values_per_cell();
  datasets.back().fill = [&array, count, divisor](Index cell, double* values) {
    for (Index value = 0; value < count; ++value) {
      values[value] = array[cell * count + value] / divisor;
    }
  };
}

/// `part` gives the double or the array of doubles that is written.
template <class Record, class Part>
void add_part(CellDatasets& datasets, const std::string& path, const std::string& units,
              const hdf5::Shape& trailing, const std::vector<Record>& records, Part Record::*part) {
  datasets.push_back({path, units, trailing, {}});
  constexpr Index part_size = sizeof(Part) / sizeof(double);  // NOLINT(bugprone-sizeof-expression)
  const Index count = datasets.back().values_per_cell() / part_size;
  datasets.back().fill = [&records, count, part](Index cell, double* values) {
    for (Index record = 0; record < count; ++record) {
      std::memcpy(values + record * part_size, &(records[cell * count + record].*part),
                  sizeof(Part));
    }
  };
}

void add_background(const Snapshot& snapshot, CellDatasets& datasets) {
  const Background& background = snapshot.background;
  const std::vector<Frame>& frames = background.frames;
  const Mesh& mesh = snapshot.space.mesh;
  const bool is_distorted = has_distortion(mesh, frames);
  const bool is_masked = has_excised_cells(mesh, frames);
  for (const FrameField& field : frame_fields()) {
    if (!field.is_general || (field.path() == mask_dataset ? is_masked : is_distorted)) {
      datasets.push_back({field.path(), field.unit, field.shape(),
                          [&](Index cell, double* values) { field.get(frames[cell], values); }});
    }
  }
  for (const MatterField& field : matter_fields) {
    if (background.matter.contains(field.name)) {
      add_array(datasets, text("/matter/", field.name), field.unit, {},
                background.matter.at(field.name));
    }
  }
  if (background.opacities) {
    const Units& units = snapshot.space.units;
    const hdf5::Shape spectral{snapshot.space.momentum.species,
                               snapshot.space.momentum.energy.size()};
    add_array(datasets, opacity_datasets[0], units.opacity_name, spectral,
              background.opacities->absorption, units.opacity_scale);
    add_array(datasets, opacity_datasets[1], "1", spectral, background.opacities->equilibrium_f);
    add_array(datasets, opacity_datasets[2], units.opacity_name, spectral,
              background.opacities->scattering, units.opacity_scale);
  }
}

void add_rates(const Snapshot& snapshot, CellDatasets& datasets) {
  const MomentumGrid& momentum = snapshot.space.momentum;
  const Units& units = snapshot.space.units;
  const auto add = [&](const char* name, const char* unit, double scale, auto values_of) {
    datasets.push_back({text("/rates/", name),
                        unit,
                        {momentum.species, momentum.energy.size()},
                        [rates = snapshot.rates, scale, values_of](Index cell, double* values) {
                          const std::vector<double> all = std::invoke(values_of, rates[cell]);
                          std::transform(all.begin(), all.begin() + rates[cell].groups(), values,
                                         [=](double value) { return value / scale; });
                        }});
  };
  add("absorption", units.opacity_name, units.opacity_scale, &CellRates::absorption);
  add("elastic", units.opacity_name, units.opacity_scale, &CellRates::elastic);
  add("transport", units.opacity_name, units.opacity_scale, &CellRates::transport_opacity);
  add("equilibrium_f", "1", 1, &CellRates::equilibrium_f);
}

/// Turns a cell's [row][group] into the file's order.
void transpose_rows(BinShape shape, const double* rows, double* values) {
  for_each_bin(shape, [=](Index row, Index group, Index bin) {
    values[group * shape.directions + row] = rows[bin];
  });
}

CellDataset field_dataset(const Snapshot& snapshot) {
  const MomentumGrid& momentum = snapshot.space.momentum;
  const BinShape shape = momentum.shape();
  if (!momentum.directions.holds_moments()) {
    return {f_dataset,
            "1",
            {momentum.species, momentum.energy.size(), momentum.directions.theta_bins(),
             momentum.directions.phi_bins()},
            [f = snapshot.f, shape](Index cell, double* values) {
              transpose_rows(shape, f + cell * shape.size(), values);
            }};
  }
  return {moments_dataset,
          "1",
          {momentum.species, momentum.energy.size(), comoving_rows},
          [&snapshot, shape](Index cell, double* values) {
            std::vector<double> comoving(comoving_rows * shape.groups);
            comoving_of_conserved(
                snapshot.space.moment_frame(cell, snapshot.background.frames[cell].velocity),
                snapshot.f + cell * shape.size(), comoving.data());
            transpose_rows({comoving_rows, shape.groups}, comoving.data(), values);
          }};
}

void add_radiation(const Snapshot& snapshot, const std::vector<Moments>& moments,
                   CellDatasets& datasets) {
  const Index species = snapshot.space.momentum.species;
  if (snapshot.keeps_f) {
    datasets.push_back(field_dataset(snapshot));
  }
  const auto add_moment = [&](const char* name, const char* units, const hdf5::Shape& trailing,
                              auto part) {
    add_part(datasets, text("/radiation/", name), units, trailing, moments, part);
  };
  add_moment("number_density", "1/cm^3", {species}, &Moments::number_density);
  add_moment("energy_density", "erg/cm^3", {species}, &Moments::energy_density);
  add_moment("flux", "erg/(cm^2 s)", {species, 3}, &Moments::flux);
  add_moment("pressure", "erg/cm^3", {species, 3, 3}, &Moments::pressure);
  add_moment("mean_energy", "MeV", {species}, &Moments::mean_energy);
  add_moment("rms_energy", "MeV", {species}, &Moments::rms_energy);
  if (!snapshot.luminosity.empty()) {
    add_array(datasets, "/radiation/luminosity", "erg/s", {species}, snapshot.luminosity);
  }
}

/// Each block's level and first cell, and the faces of all levels.
void add_forest(const PhaseSpace& space, hdf5::Writer& file) {
  const Mesh& mesh = space.mesh;
  const Forest& forest = mesh.forest();
  std::vector<double> rows;
  for (const Leaf& leaf : forest.leaves) {
    rows.push_back(static_cast<double>(leaf.level));
    std::ranges::copy(mesh.cells_of(leaf).first, std::back_inserter(rows));
  }
  file.add(blocks_dataset, {std::ssize(forest.leaves), 4}, rows, "1");
  file.set_attribute("/", "amr_levels", forest.levels);
  file.set_attribute("/", "amr_block_cells", forest.block_cells);
  for (Index entry = 0; entry < forest.levels * mesh.dimension(); ++entry) {
    const auto [level, axis] = std::pair{entry / mesh.dimension(), entry % mesh.dimension()};
    file.add(text("/amr/level_", level, "/x", axis + 1, "_faces"),
             mesh.geometry_at(level).faces(axis),
             is_angle(mesh.geometry().coordinates(), axis) ? "rad" : space.units.length_name);
  }
}

/// Strings of variable length cannot be written in parallel, so one rank lays the file out.
void lay_out(const std::string& path, const Snapshot& snapshot, const CellDatasets& datasets) {
  const Geometry& geometry = snapshot.space.mesh.geometry();
  const MomentumGrid& momentum = snapshot.space.momentum;
  const Units& units = snapshot.space.units;
  constexpr double bytes_per_dataset = 1000;
  double bytes =
      bytes_per_dataset * static_cast<double>(datasets.size() + snapshot.whole_extras.size());
  for (const CellDataset& dataset : datasets) {
    bytes += sizeof(double) *
             static_cast<double>(dataset.values_per_cell() * snapshot.space.mesh.total_cells());
  }
  require_disk_room(path, bytes);

  hdf5::Writer file(path);
  file.set_attribute("/", "format_version", state_format_version);
  file.set_attribute("/", "program_version", version);
  file.set_attribute("/", "options", quoted_options());
  if (!options_starting_with({"-eos_table", "-opacity_table", "-closure_file"}).empty()) {
    file.set_attribute("/", "working_folder", std::filesystem::current_path().string());
  }
  file.set_attribute("/", "coordinates", name_of(coordinate_choices(), geometry.coordinates()));
  file.set_attribute("/", "reference_axis", momentum.directions.reference_axis() + 1);
  if (momentum.directions.is_radial()) {
    file.set_attribute("/", "radial_directions", Index{1});
  }
  if (momentum.energy.is_massive()) {
    file.set_attribute("/", "particle_mass", momentum.energy.particle_mass());
  }
  file.set_attribute("/", "time", snapshot.time);
  file.set_attribute("/", "time_units", units.time_name);
  file.set_attribute("/", "step", snapshot.step);
  for (Index axis = 0; axis < geometry.dimension(); ++axis) {
    file.add(mesh_face_dataset(axis), geometry.faces(axis),
             is_angle(geometry.coordinates(), axis) ? "rad" : units.length_name);
  }
  file.add(bin_face_datasets[0], momentum.energy.faces(), "MeV");
  file.add(bin_face_datasets[1], momentum.directions.theta_faces(), "rad");
  file.add(bin_face_datasets[2], momentum.directions.phi_faces(), "rad");
  file.add(energy_dataset, momentum.energy.energies(), "MeV");
  for (const WholeField& field : snapshot.whole_extras) {
    file.add(field.path, field.values, field.units);
  }
  if (snapshot.space.mesh.is_refined()) {
    add_forest(snapshot.space, file);
  }
  for (const CellDataset& dataset : datasets) {
    file.create(dataset.path, stored_shape(snapshot.space.mesh, dataset.trailing), dataset.units);
  }
  const auto name_values = [&](const auto& fields) {
    for (const auto& field : fields) {
      if (!field.names.empty()) {
        file.set_attribute(field.path, "names", field.names);
      }
    }
  };
  name_values(snapshot.whole_extras);
  name_values(snapshot.extras);
  file.close();
}

/// "/matter/entropy is NaN in cell 3 (r = 2)"; nothing if all are finite.
std::string not_finite_text(const Mesh& mesh, const CellDataset& dataset, Index first_cell,
                            std::span<const double> values) {
  const auto bad = std::ranges::find_if(values, [](double value) { return !std::isfinite(value); });
  if (bad == values.end()) {
    return "";
  }
  const Index count = dataset.values_per_cell();
  const Index entry = bad - values.begin();
  const hdf5::Slab in_cell{hdf5::Shape(dataset.trailing.size()), dataset.trailing};
  return text(dataset.path, std::isnan(*bad) ? " is NaN in " : " is infinite in ",
              mesh.describe(first_cell + entry / count),
              count > 1 ? ", at its entry " + hdf5::position_text(in_cell, entry % count) : "");
}

/// Goes a few rows or blocks at a time, so that no copy of a whole f is needed. Returns
/// not_finite_text().
std::string write_own_cells(hdf5::Writer& file, const hdf5::Id& opened, const Mesh& mesh,
                            const CellDataset& dataset) {
  constexpr Index values_at_a_time = 1 << 20;
  const hdf5::Slab own = own_slab(mesh, dataset.trailing);
  const Index count = dataset.values_per_cell();
  // The axis that is cut, and the number of planes before it.
  const Index cut = mesh.dimension() == 3 && !mesh.is_refined() ? 1 : 0;
  const Index planes = cut > 0 ? own.count[0] : 1;
  const Index row_cells = mesh.own_cells() / (planes * own.count[cut]);
  const Index most_rows = std::max<Index>(values_at_a_time / (row_cells * count), 1);
  std::vector<double> values;
  std::string not_finite;
  for (Index plane = 0, cell = 0; plane < planes; ++plane) {
    for (Index row = 0; row < own.count[cut]; row += most_rows) {
      hdf5::Slab part = own;
      part.first[0] += plane;
      part.count[0] = 1;
      part.first[cut] += row;
      part.count[cut] = std::min(most_rows, own.count[cut] - row);
      values.resize(part.count[cut] * row_cells * count);
      for (Index first = 0; first < std::ssize(values); first += count) {
        dataset.fill(cell++, &values[first]);
      }
      if (not_finite.empty()) {
        not_finite = not_finite_text(mesh, dataset, cell - std::ssize(values) / count, values);
      }
      file.write(opened, part, values);
    }
  }
  return not_finite;
}

}  // namespace

hdf5::Shape with_mesh_axes(const CellIndex& mesh_axes, Index dimension, hdf5::Shape trailing) {
  trailing.insert(trailing.begin(), mesh_axes.rend() - dimension, mesh_axes.rend());
  return trailing;
}

std::vector<Moments> moments_of(const PhaseSpace& space, const std::vector<Frame>& frames,
                                const double* f) {
  std::vector<Moments> all;
  for (Index cell = 0; cell < space.mesh.own_cells(); ++cell, f += space.bins_per_cell()) {
    if (space.momentum.directions.holds_moments()) {
      std::ranges::copy(
          moments_of(space.momentum, space.moment_frame(cell, frames[cell].velocity), f),
          std::back_inserter(all));
      continue;
    }
    for (Index species = 0; species < space.momentum.species; ++species) {
      all.push_back(moments_of(space.momentum, f, species));
      if (frames[cell].position != Vector3{}) {
        all.back() = turned(all.back(), radial_axes(frames[cell].position));
      }
    }
  }
  return all;
}

std::string write_state(const std::string& path, const Snapshot& snapshot) {
  const PhaseSpace& space = snapshot.space;
  const std::vector<Moments> moments = moments_of(space, snapshot.background.frames, snapshot.f);
  CellDatasets datasets;
  add_background(snapshot, datasets);
  if (!snapshot.rates.empty()) {
    add_rates(snapshot, datasets);
  }
  add_radiation(snapshot, moments, datasets);
  for (const CellField& field : snapshot.extras) {
    add_array(datasets, field.path, field.units, {field.trailing.begin(), field.trailing.end()},
              field.values);
  }

  MPI_Comm comm = space.mesh.comm();
  std::string not_finite;
  write_atomically(comm, path, [&](const std::string& partial) {
    on_first_rank(comm, [&] { lay_out(partial, snapshot, datasets); });
    std::optional<hdf5::Writer> file;
    failing_together(comm, [&] { file.emplace(partial, comm); });
    // All ranks open and close each dataset once and in the same order, however often they write.
    std::vector<hdf5::Id> opened;
    failing_together(comm, [&] {
      for (const CellDataset& dataset : datasets) {
        opened.push_back(file->open(dataset.path));
      }
    });
    failing_together(comm, [&] {
      for (std::size_t number = 0; number < datasets.size(); ++number) {
        const std::string found =
            write_own_cells(*file, opened[number], space.mesh, datasets[number]);
        not_finite = not_finite.empty() ? found : not_finite;
      }
    });
    failing_together(comm, [&] {
      for (hdf5::Id& dataset : opened) {
        file->close(dataset);
      }
    });
    failing_together(comm, [&] { file->close(); });
  });
  try {
    share_failure(comm, not_finite.empty() ? nullptr : std::make_exception_ptr(Error(not_finite)));
  } catch (const Error& of_lowest_rank) {
    return of_lowest_rank.what();
  }
  return "";
}

}  // namespace nuboltz
