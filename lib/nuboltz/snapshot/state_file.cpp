#include <nuboltz/momentum/energy_grid.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/snapshot/state_file.hpp>

namespace nuboltz {

StateFile::StateFile(const std::string& path, const Units& units) : reader_(path) {
  read_attributes();
  const InputUnits inputs = input_datasets(grid_.coordinates, units);
  for (const auto& [input, stored] : find_inputs(reader_, inputs, remarks_)) {
    const std::string& unit = inputs.at(input);
    datasets_.try_emplace(input, reader_, stored.path, unit,
                          conversion_of(reader_, stored, unit, units, remarks_));
  }
  read_mesh();
  if (reader_.has(blocks_dataset)) {
    read_forest();
  }
  read_momentum();
}

void require_known_version(const hdf5::Reader& file) {
  const double version = file.number_attribute("/", "format_version").value_or(1);
  if (version != 1 && version != state_format_version) {
    throw InputError(file.path(), ": has format_version ", version, ", expected 1 or ",
                     state_format_version, "; a newer file needs a newer nuboltz");
  }
}

void StateFile::read_attributes() {
  require_known_version(reader_);
  const std::optional<std::string> name = reader_.text_attribute("/", "coordinates");
  const auto found = std::ranges::find(coordinate_choices(), lower_case(name.value_or("")),
                                       &Choice<Coordinates>::name);
  if (found == coordinate_choices().end()) {
    throw InputError(reader_.path(), ": the attribute coordinates is ",
                     name ? text("'", *name, "'") : "missing",
                     ", expected cartesian, cylindrical or spherical");
  }
  grid_.coordinates = found->value;
  const double axis = reader_.number_attribute("/", "reference_axis").value_or(1);
  if (axis != 1 && axis != 2 && axis != 3) {
    throw InputError(reader_.path(), ": the attribute reference_axis is ", axis,
                     ", expected 1, 2 or 3");
  }
  grid_.reference_axis = static_cast<Index>(axis) - 1;
  const double radial = reader_.number_attribute("/", "radial_directions").value_or(0);
  if (radial != 0 && radial != 1) {
    throw InputError(reader_.path(), ": the attribute radial_directions is ", radial,
                     ", expected 0 or 1");
  }
  grid_.has_radial_directions = radial == 1 && grid_.coordinates != Coordinates::spherical;
  grid_.particle_mass = reader_.number_attribute("/", "particle_mass").value_or(0);
  if (!particle_masses.contains(grid_.particle_mass)) {
    throw InputError(reader_.path(), ": the attribute particle_mass is ", grid_.particle_mass,
                     ", expected a number of MeV ", particle_masses.description());
  }
}

const StateDataset& StateFile::dataset(const std::string& input) const {
  if (!has(input)) {
    throw InputError(reader_.place(input), " is missing");
  }
  return datasets_.at(input);
}

bool StateFile::has_opacities() const {
  return std::ranges::any_of(opacity_datasets, [&](const char* input) { return has(input); });
}

ExpectedAxes StateFile::cell_axes(const hdf5::Shape& trailing, const std::string& meaning) const {
  ExpectedAxes axes{{}, trailing, meaning};
  if (const Forest& forest = grid_.forest; !forest.leaves.empty()) {
    axes.mesh.assign(grid_.faces.size() + 1, forest.block_cells);
    axes.mesh[0] = std::ssize(forest.leaves);
    return axes;
  }
  for (const Faces& faces : grid_.faces) {
    axes.mesh.insert(axes.mesh.begin(), cell_count(faces));
  }
  return axes;
}

Faces StateFile::read_faces(const std::string& input) const {
  constexpr Index most_faces = 10'000'000;
  const StateDataset& stored = dataset(input);
  const hdf5::Shape shape = squeezed(stored.shape());
  if (shape.size() != 1 || shape[0] < 2 || shape[0] > most_faces) {
    throw InputError(stored.place(), " has the shape ", hdf5::shape_text(stored.shape()),
                     ", expected one axis with 2 to ", most_faces, " faces");
  }
  Faces faces = stored.read({{}, shape}, {{0}, shape}, any_finite);
  for (std::size_t face = 0; face < faces.size(); ++face) {
    if (face > 0 && !(faces[face] > faces[face - 1])) {
      throw InputError(stored.place(), "[", face, "] is not above the face before it");
    }
  }
  return faces;
}

void StateFile::read_mesh() {
  for (Index axis = 0; axis < 3; ++axis) {
    if (axis == 0 || has(mesh_face_dataset(axis)) || has(mesh_face_dataset(axis + 1))) {
      grid_.faces.push_back(read_faces(mesh_face_dataset(axis)));
    }
  }
  try {
    const BoundaryRequests any_walls{{{Boundary::vacuum, Boundary::vacuum},
                                      {Boundary::vacuum, Boundary::vacuum},
                                      {Boundary::vacuum, Boundary::vacuum}}};
    const Geometry geometry(grid_.coordinates, grid_.faces, any_walls);
    grid_.faces = geometry.active_faces();
    for (const std::string& note : geometry.notes()) {
      remarks_.notes.push_back(text(reader_.path(), ": ", note));
    }
  } catch (const InputError& error) {
    throw InputError(reader_.place("/mesh"), ": ", error.what());
  }
}

void StateFile::read_forest() {
  const auto whole_number = [&](const char* name, double value) {
    if (!(value >= 0 && value < 1e9 && value == std::floor(value))) {
      throw InputError(reader_.path(), ": ", name, " has ", value, ", expected a whole number");
    }
    return static_cast<Index>(value);
  };
  Forest& forest = grid_.forest;
  for (const auto& [name, number] :
       {std::pair{"amr_block_cells", &forest.block_cells}, {"amr_levels", &forest.levels}}) {
    *number = whole_number(name, reader_.number_attribute("/", name).value_or(NAN));
  }
  const hdf5::Shape shape = reader_.shape(blocks_dataset);
  reader_.require_shape(blocks_dataset, {shape.empty() ? 1 : std::max<Index>(shape[0], 1), 4},
                        "block; level and first cell");
  const std::vector<double> rows = reader_.read(blocks_dataset, non_negative);
  const auto width = static_cast<double>(forest.block_cells);
  for (std::size_t row = 0; row < rows.size(); row += 4) {
    Leaf& leaf = forest.leaves.emplace_back(Leaf{whole_number(blocks_dataset, rows[row]), {}});
    for (std::size_t axis = 0; axis < 3; ++axis) {
      leaf.place[axis] =
          whole_number("/amr/blocks over amr_block_cells", rows[row + 1 + axis] / width);
    }
  }
  try {
    require_valid(forest, Geometry(grid_.coordinates, grid_.faces));
  } catch (const InputError& error) {
    throw InputError(reader_.place(blocks_dataset), ": ", error.what());
  }
}

void StateFile::count_bins(const std::string& input) {
  const hdf5::Shape& shape = dataset(input).shape();
  const bool is_f = input == f_dataset;
  const bool is_moments = input == moments_dataset;
  const Index mesh_axes = std::ssize(shape) - (is_f ? 4 : (is_moments ? 3 : 2));
  // Without the mesh's axes it is uniform, unless it has rather lost one of the others.
  const bool lacks_an_axis =
      mesh_axes < 0 || (mesh_axes == 0 && shape[0] > 1 && shape[0] == cell_axes().mesh[0]);
  if (lacks_an_axis || std::ranges::count(shape, 0) > 0 || !is_species_count(shape[mesh_axes])) {
    throw InputError(dataset(input).place(), " has the shape ", hdf5::shape_text(shape),
                     ", expected the mesh's ", hdf5::shape_text(cell_axes().mesh),
                     " and then (species, energy", is_f ? ", theta, phi" : "",
                     is_moments ? ", 4" : "", "), with 1, 2, 3, 4 or 6 species");
  }
  grid_.species = shape[mesh_axes];
  std::copy(shape.begin() + mesh_axes + 1, shape.end() - (is_moments ? 1 : 0), grid_.bins.begin());
}

void StateFile::read_momentum() {
  for (const char* input : {opacity_datasets[2], opacity_datasets[1], opacity_datasets[0],
                            moments_dataset, f_dataset}) {
    // One number fits any bins, unless its axes count them.
    if (has(input) && (!dataset(input).is_one_number() ||
                       dataset(input).shape().size() > cell_axes().mesh.size() + 1)) {
      count_bins(input);
    }
  }
  for (Index axis = 0; axis < 3; ++axis) {
    if (has(bin_face_datasets[axis])) {
      grid_.bin_faces[axis] = read_faces(bin_face_datasets[axis]);
      grid_.bins[axis] = cell_count(grid_.bin_faces[axis]);
    }
  }
  auto& [energy, theta, phi] = grid_.bin_faces;
  if (!energy.empty() && energy.front() < 0) {
    throw InputError(reader_.place(bin_face_datasets[0]), " starts below 0 MeV");
  }
  if (!theta.empty() && !snap_to_span(theta, 0, constants::pi)) {
    throw InputError(reader_.place(bin_face_datasets[1]), " must run from 0 to pi");
  }
  if (!phi.empty() && !snap_to_span(phi, phi.front(), 2 * constants::pi)) {
    throw InputError(reader_.place(bin_face_datasets[2]), " must span 2 pi");
  }
}

}  // namespace nuboltz
