#include <nuboltz/microphysics/matter.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/snapshot/state_file.hpp>

namespace nuboltz {
namespace {

/// A unit that an attribute may name, and its size among those of its kind.
struct KnownUnit {
  const char* name;
  const char* kind;
  double size;
};

constexpr auto known_units = std::to_array<KnownUnit>({
    {"km", "length", constants::cm_per_km},
    {"m", "length", 100},
    {"cm", "length", 1},
    {geometric_units.length_name, "length", constants::solar_length},
    {"1/cm", "opacity", 1},
    {"1/m", "opacity", 0.01},
    {"1/km", "opacity", 1 / constants::cm_per_km},
    {"cm^-1", "opacity", 1},
    {"m^-1", "opacity", 0.01},
    {"km^-1", "opacity", 1 / constants::cm_per_km},
    {geometric_units.opacity_name, "opacity", 1 / constants::solar_length},
    {"MeV", "energy", 1},
    {"keV", "energy", 1e-3},
    {"eV", "energy", 1e-6},
    {"GeV", "energy", 1e3},
    {"erg", "energy", 1 / constants::erg_per_mev},
    {"GK", "energy", 1e9 * constants::mev_per_kelvin},
    {"K", "energy", constants::mev_per_kelvin},
    {"c", "speed", 1},
    {"m/s", "speed", 100 / constants::light_speed},
    {"cm/s", "speed", 1 / constants::light_speed},
    {"km/s", "speed", constants::cm_per_km / constants::light_speed},
    {"g/cm^3", "density", 1},
    {"g/cm3", "density", 1},
    {"g/cc", "density", 1},
    {"g cm^-3", "density", 1},
    {"kg/m^3", "density", 1e-3},
    {"rad", "angle", 1},
    {"radians", "angle", 1},
    {"deg", "angle", constants::pi / 180},
    {"degrees", "angle", constants::pi / 180},
});

const KnownUnit* find_unit(const std::string& name) {
  const auto* found = std::ranges::find(known_units, name, &KnownUnit::name);
  return found != known_units.end() ? found : nullptr;
}

/// The datasets that an input may hold, with their units.
std::map<std::string, std::string> input_datasets(Coordinates coordinates, const Units& units) {
  std::map<std::string, std::string> datasets{{bin_face_datasets[0], "MeV"},
                                              {energy_dataset, "MeV"},
                                              {bin_face_datasets[1], "rad"},
                                              {bin_face_datasets[2], "rad"},
                                              {"/spacetime/lapse", "1"},
                                              {"/spacetime/conformal_factor", "1"},
                                              {"/spacetime/shift", "c"},
                                              {"/matter/velocity", "c"},
                                              {opacity_datasets[0], units.opacity_name},
                                              {opacity_datasets[1], "1"},
                                              {opacity_datasets[2], units.opacity_name},
                                              {f_dataset, "1"}};
  for (Index axis = 0; axis < 3; ++axis) {
    datasets[mesh_face_dataset(axis)] = is_angle(coordinates, axis) ? "rad" : units.length_name;
  }
  for (const MatterField& field : matter_fields) {
    datasets[text("/matter/", field.name)] = field.unit;
  }
  return datasets;
}

/// What a snapshot derives from the rest.
constexpr std::array derived_datasets{"/radiation/number_density", "/radiation/flux",
                                      "/radiation/energy_density", "/radiation/pressure",
                                      "/radiation/mean_energy",    "/radiation/rms_energy",
                                      "/radiation/luminosity",     "/matter/pressure",
                                      "/matter/entropy",           "/matter/specific_energy"};

std::string leaf_of(const std::string& path) {
  return lower_case(path.substr(path.rfind('/') + 1));
}

/// Misspelt, or put in the wrong group. Short names differ by little even when they are right.
bool is_slip(const std::string& found, const std::string& known) {
  const std::string leaf = leaf_of(known);
  if (found == "/spacetime/alpha") {  // The lapse by its symbol, not the fraction of helium.
    return leaf == "lapse";
  }
  return nearest_spelling(leaf_of(found), {leaf}).edits <= (leaf.size() > 4 ? 2 : 0);
}

}  // namespace

StateFile::StateFile(const std::string& path, const Units& units) : reader_(path), units_(units) {
  read_attributes();
  check_names();
  read_mesh();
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
}

void StateFile::check_names() {
  const auto inputs = input_datasets(grid_.coordinates, units_);
  std::vector<std::string> ignored;
  for (const std::string& dataset : reader_.datasets()) {
    if (inputs.contains(dataset)) {
      find_scale(dataset, inputs.at(dataset));
      continue;
    }
    if (std::ranges::find(derived_datasets, dataset) != derived_datasets.end() ||
        dataset.starts_with("/rates/") || dataset.starts_with("/sources/") ||
        dataset.starts_with("/restart/")) {
      continue;
    }
    for (const auto& [known, unit] : inputs) {
      if (!reader_.has(known) && is_slip(dataset, known)) {
        throw InputError(reader_.place(dataset), " is no dataset of a state file; the nearest ",
                         "known one is ", known);
      }
    }
    ignored.push_back(dataset);
  }
  if (!ignored.empty()) {
    notes_.push_back(text(reader_.path(), ": not read: ", joined(ignored, ", ")));
  }
}

void StateFile::find_scale(const std::string& dataset, const std::string& expected_unit) {
  double& scale = scales_[dataset];
  scale = expected_unit == units_.opacity_name ? units_.opacity_scale : 1;
  const KnownUnit* expected = find_unit(expected_unit);
  const std::string name =
      expected != nullptr ? reader_.text_attribute(dataset, "units").value_or("") : "";
  if (name.empty() || name == expected_unit) {
    return;
  }
  const KnownUnit* given = find_unit(name);
  if (given != nullptr && std::string_view(given->kind) != expected->kind) {
    throw InputError(reader_.place(dataset), " has the units '", name, "', expected a unit of ",
                     expected->kind, " such as ", expected_unit);
  }
  if (given != nullptr) {
    scale *= given->size / expected->size;
    notes_.push_back(
        text(reader_.place(dataset), " is converted from ", name, " to ", expected_unit));
  } else {
    notes_.push_back(text(reader_.place(dataset), " has the unknown units '", name,
                          "', and is read in ", expected_unit));
  }
}

double StateFile::scale(const std::string& dataset) const { return scales_.at(dataset); }

Faces StateFile::read_faces(const std::string& dataset) const {
  constexpr Index most_faces = 100'000'000;
  const hdf5::Shape shape = reader_.shape(dataset);
  if (shape.size() != 1 || shape[0] < 2 || shape[0] > most_faces) {
    throw InputError(reader_.place(dataset), " has the shape ", hdf5::shape_text(shape),
                     ", expected one axis with 2 to ", most_faces, " faces");
  }
  Faces faces = reader_.read(dataset, any_finite);
  for (std::size_t face = 0; face < faces.size(); ++face) {
    faces[face] *= scale(dataset);
    if (face > 0 && !(faces[face] > faces[face - 1])) {
      throw InputError(reader_.place(dataset), "[", face, "] is not above the face before it");
    }
  }
  return faces;
}

void StateFile::read_mesh() {
  for (Index axis = 0; axis < 3; ++axis) {
    if (axis == 0 || reader_.has(mesh_face_dataset(axis)) ||
        reader_.has(mesh_face_dataset(axis + 1))) {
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
      notes_.push_back(text(reader_.path(), ": ", note));
    }
  } catch (const InputError& error) {
    throw InputError(reader_.place("/mesh"), ": ", error.what());
  }
}

void StateFile::read_momentum() {
  const std::size_t dimension = grid_.faces.size();
  for (const char* dataset :
       {opacity_datasets[2], opacity_datasets[1], opacity_datasets[0], f_dataset}) {
    if (!reader_.has(dataset)) {
      continue;
    }
    const hdf5::Shape shape = reader_.shape(dataset);
    const bool is_f = std::string_view(dataset) == f_dataset;
    if (shape.size() != dimension + (is_f ? 4 : 2) || std::ranges::count(shape, 0) > 0 ||
        !is_species_count(shape[dimension])) {
      throw InputError(reader_.place(dataset), " has the shape ", hdf5::shape_text(shape),
                       ", expected the mesh's ", dimension, " axes and then (species, energy",
                       is_f ? ", theta, phi" : "", "), with 1, 2, 3, 4 or 6 species");
    }
    grid_.species = shape[dimension];
    std::copy(shape.begin() + static_cast<Index>(dimension) + 1, shape.end(), grid_.bins.begin());
  }
  for (Index axis = 0; axis < 3; ++axis) {
    if (reader_.has(bin_face_datasets[axis])) {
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
