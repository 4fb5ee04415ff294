#include <hdf5_hl.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <helpers/files.hpp>
#include <nuboltz/files/hdf5_reader.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/faces.hpp>
#include <numeric>

namespace nuboltz::test {

Scratch::Scratch() : folder_(std::filesystem::temp_directory_path() / "nuboltz-test-XXXXXX") {
  if (mkdtemp(folder_.data()) == nullptr) {
    throw Error("cannot create ", folder_);
  }
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Scratch::write(const std::string& name, const std::string& contents) const {
  std::ofstream(path(name), std::ios::binary) << contents;
  return path(name);
}

std::string contents_of(const std::string& path) {
  std::ostringstream contents;
  contents << std::ifstream(path, std::ios::binary).rdbuf();
  return contents.str();
}

std::string source_file(const std::string& name) { return NUBOLTZ_SOURCE_FOLDER "/" + name; }

std::string data_file(const std::string& name) {
  const char* folder = std::getenv("NUBOLTZ_TEST_DATA");
  if (folder == nullptr || *folder == '\0') {
    return "";
  }
  // A relative folder counts from the project's top, as the tests run somewhere below it.
  return std::filesystem::path(NUBOLTZ_SOURCE_FOLDER) / folder / name;
}

Dataset filled(const hdf5::Shape& shape, double value) {
  const Index size = std::reduce(shape.begin(), shape.end(), Index{1}, std::multiplies());
  return {shape, std::vector<double>(size, value)};
}

Dataset row(const std::vector<double>& values) { return {{std::ssize(values)}, values}; }

void UserFile::write(const std::string& path, const std::map<std::string, double>& numbers) const {
  const hdf5::Id file(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
  const hdf5::Id links(H5Pcreate(H5P_LINK_CREATE));
  H5Pset_create_intermediate_group(links, 1);
  for (const auto& [name, value] : attributes) {
    H5LTset_attribute_string(file, "/", name.c_str(), value.c_str());
  }
  for (const auto& [name, value] : numbers) {
    H5LTset_attribute_double(file, "/", name.c_str(), &value, 1);
  }
  for (const auto& [name, data] : datasets) {
    const hdf5::Id dataset(H5Dcreate2(file, name.c_str(), H5T_NATIVE_DOUBLE,
                                      hdf5::make_space(data.shape), links, H5P_DEFAULT,
                                      H5P_DEFAULT));
    if (H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, data.values.data()) <
        0) {
      throw Error("cannot write ", name, " to ", path);
    }
  }
}

UserFile small_star(Index cells) {
  const Faces radii = stretched_faces(0, 60, cells, 1);
  const Faces energies{0, 4, 9, 16, 30, 60};
  UserFile star{{{"coordinates", "spherical"}},
                {{"/mesh/x1_faces", row(radii)}, {"/momentum/energy_faces", row(energies)}}};
  const auto append = [&](const char* name, const hdf5::Shape& shape, double value) {
    star.datasets[name].shape = shape;
    star.datasets[name].values.push_back(value);
  };
  for (Index cell = 0; cell < cells; ++cell) {
    const double radius = midpoint(radii, cell);
    const double fall = std::exp(-radius / 3);
    append("/spacetime/lapse", {cells}, 1 - 3 / (10 + radius));
    append("/spacetime/conformal_factor", {cells}, 1 + 1.5 / (10 + radius));
    append("/matter/density", {cells}, 1e14 * fall);
    for (const double component : {radius > 35 ? -0.2 : -1e-3 * radius, 0.0, 0.0}) {
      append("/matter/velocity", {cells, 3}, component);
    }
    for (Index group = 0; group < 15; ++group) {
      const double energy = midpoint(energies, group % 5);
      const double potential = std::array{40, -40, 0}[group / 5] * fall;
      append("/opacity/absorption", {cells, 3, 5}, (group < 10 ? 1e-5 : 1e-8) * fall * energy);
      append("/opacity/scattering", {cells, 3, 5}, 1e-5 * fall * energy * energy);
      append("/opacity/equilibrium_f", {cells, 3, 5}, 1 / (1 + std::exp((energy - potential) / 6)));
    }
  }
  return star;
}

std::vector<double> read_dataset(const std::string& path, const std::string& dataset) {
  return hdf5::Reader(path).read(dataset, any_finite);
}

}  // namespace nuboltz::test
