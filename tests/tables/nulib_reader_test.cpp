#include <helpers/checks.hpp>
#include <helpers/nulib_file.hpp>
#include <nuboltz/tables/nulib_reader.hpp>

namespace nuboltz::test {
namespace {

class NulibReader : public testing::Test {
 protected:
  [[nodiscard]] NulibTable read(const UserFile& file) const {
    file.write(path);
    return read_nulib_table(path);
  }

  [[nodiscard]] testing::AssertionResult refuses(const UserFile& file,
                                                 const std::string& words) const {
    return is_refused([&] { return read(file); }, path + ": " + words);
  }

  void expect_round_trip(const NulibTable& written, const UserFile& file) const {
    const NulibTable found = read(file);
    EXPECT_EQ(found.name, path);
    EXPECT_EQ(found.species, written.species);
    for (const auto member :
         {&NulibTable::energy_faces, &NulibTable::energies, &NulibTable::densities,
          &NulibTable::temperatures, &NulibTable::electron_fractions, &NulibTable::emissivity,
          &NulibTable::absorption, &NulibTable::scattering, &NulibTable::scattering_delta,
          &NulibTable::kernel_temperatures, &NulibTable::kernel_etas, &NulibTable::inelastic_phi0,
          &NulibTable::inelastic_phi1, &NulibTable::annihilation_phi0,
          &NulibTable::annihilation_phi1}) {
      EXPECT_TRUE(found.*member == written.*member);
    }
  }

  /// Adds a dataset of single precision. Without values it takes no room on the disk.
  void add_floats(const std::string& name, const Dataset& data) const {
    const hdf5::Id file(H5Fopen(path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT));
    const hdf5::Id dataset(H5Dcreate2(file, name.c_str(), H5T_NATIVE_FLOAT,
                                      hdf5::make_space(data.shape), H5P_DEFAULT, H5P_DEFAULT,
                                      H5P_DEFAULT));
    ASSERT_GE(dataset, 0);
    if (!data.values.empty()) {
      ASSERT_GE(
          H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, data.values.data()),
          0);
    }
  }

  Scratch scratch;
  std::string path = scratch.path("table.h5");
  UserFile whole = nulib_file(synthetic_table());
};

TEST_F(NulibReader, ReadsEveryCombinationOfOptionalParts) {
  for (int parts = 0; parts < 8; ++parts) {
    const NulibTable table = synthetic_table({.species = parts < 4 ? 3 : 6,
                                              .has_delta = (parts & 1) != 0,
                                              .has_inelastic = (parts & 2) != 0,
                                              .has_pairs = (parts & 4) != 0});
    expect_round_trip(table, nulib_file(table));
  }
}

TEST_F(NulibReader, TakesTrueScalarsAndAxesOfOnePoint) {
  const NulibTable table =
      synthetic_table({.energy_faces{2, 6}, .temperatures{3}, .kernel_etas{2}});
  UserFile file = nulib_file(table);
  expect_round_trip(table, file);
  for (auto& [name, data] : file.datasets) {
    if (data.shape == hdf5::Shape{1}) {
      data.shape.clear();
    }
  }
  expect_round_trip(table, file);
}

TEST_F(NulibReader, TakesSinglePrecision) {
  const NulibTable table = synthetic_table(
      {.energy_faces = stretched_faces(0, 100, 9, 0.7), .densities{1e7, 1e9}, .temperatures{1}});
  UserFile{}.write(path);
  for (const auto& [name, data] : nulib_file(table).datasets) {
    add_floats(name, data);
  }
  const NulibTable found = read_nulib_table(path);
  EXPECT_LT(largest_difference(found.energy_faces, table.energy_faces), 1e-5);
  EXPECT_NEAR(found.absorption.back() / table.absorption.back(), 1, 1e-7);
}

TEST_F(NulibReader, NamesAnyDatasetThatIsMissingMisshapenOrNotANumber) {
  for (const auto& [name, data] : whole.datasets) {
    UserFile file = whole;
    file.datasets[name].values.front() = NAN;
    EXPECT_TRUE(refuses(file, name + "["));
    file.datasets[name] = data;
    file.datasets[name].values.back() = INFINITY;
    EXPECT_TRUE(refuses(file, name + "["));

    hdf5::Shape longer = data.shape;
    ++longer.back();
    file.datasets[name] = filled(longer, 1);
    EXPECT_TRUE(refuses(file, name + " has the shape"));

    file.datasets.erase(name);
    if (name != "/scattering_delta") {
      EXPECT_TRUE(refuses(file, name + " is missing"));
    }
  }
}

TEST_F(NulibReader, NamesValuesThatAreInconsistent) {
  const auto refuses_value = [&](const char* name, Index entry, double value, const char* words) {
    UserFile file = whole;
    file.datasets[name].values[entry] = value;
    return refuses(file, words);
  };
  EXPECT_TRUE(refuses_value("/number_species", 0, 5, "/number_species is 5, expected 1, 2"));
  EXPECT_TRUE(refuses_value("/number_species", 0, 4, "/emissivities has the shape"));
  EXPECT_TRUE(refuses_value("/nrho", 0, 0, "/nrho[0] is 0"));
  EXPECT_TRUE(refuses_value("/nrho", 0, 8.5, "/nrho is 8.5, expected a whole number"));
  EXPECT_TRUE(refuses_value("/nrho", 0, 9, "/rho_points has the shape"));
  EXPECT_TRUE(refuses_value("/rho_points", 0, 0, "/rho_points[0] is 0"));
  EXPECT_TRUE(refuses_value("/temp_points", 2, 0.7, "/temp_points[2] is 0.7 after 0.7"));
  EXPECT_TRUE(refuses_value("/ye_points", 1, 1.5, "/ye_points[1] is 1.5"));
  EXPECT_TRUE(refuses_value("/eta_Ipoints", 0, -1, "/eta_Ipoints[0] is -1"));
  EXPECT_TRUE(refuses_value("/bin_top", 1, 3.9, "/bin_top[1] is 3.9, expected the next"));
  EXPECT_TRUE(refuses_value("/bin_widths", 1, 1, "/bin_widths[1] is 1"));
  EXPECT_TRUE(refuses_value("/neutrino_energies", 1, 4.5, "/neutrino_energies[1] is 4.5"));
  EXPECT_TRUE(refuses_value("/absorption_opacity", 9, -1, "/absorption_opacity[0, 0, 0, 1, 1]"));
  EXPECT_TRUE(refuses_value("/scattering_delta", 0, 4, "/scattering_delta["));
  EXPECT_TRUE(refuses_value("/inelastic_phi0", 0, -1e-40, "/inelastic_phi0["));
}

TEST_F(NulibReader, RefusesATableTooLargeForTheMemory) {
  constexpr Index length = 5000;
  UserFile file = nulib_file(synthetic_table({.has_delta = false}));
  for (const auto& [axis, count] :
       {std::pair{"/rho_points", "/nrho"}, {"/temp_points", "/ntemp"}, {"/ye_points", "/nye"}}) {
    file.datasets[axis] = row(uniform_faces(0.1, 0.9, length - 1));
    file.datasets[count] = row({length});
  }
  const auto opacities = {"/emissivities", "/absorption_opacity", "/scattering_opacity"};
  for (const char* name : opacities) {
    file.datasets.erase(name);
  }
  file.write(path);
  for (const char* name : opacities) {
    add_floats(name, {{10, 3, length, length, length}, {}});
  }
  EXPECT_TRUE(is_refused([&] { return read_nulib_table(path); }, "GB, more than the memory"));
}

TEST_F(NulibReader, RefusesOtherFiles) {
  EXPECT_TRUE(refuses(small_star(4), "is not a NuLib table"));
  EXPECT_TRUE(is_refused([&] { return read_nulib_table(scratch.write("words.h5", "words")); },
                         "words.h5: is not a whole HDF5 file"));
  EXPECT_TRUE(is_refused([&] { return read_nulib_table(scratch.path("absent.h5")); }, "absent.h5"));
}

TEST_F(NulibReader, ReadsTablesThatNulibWrote) {
  if (data_file("opacities").empty()) {
    GTEST_SKIP() << no_data;
  }
  const NulibTable small = read_nulib_table(data_file("opacities/nulib_2x2x4.h5"));
  EXPECT_EQ(small.energy_faces, (Faces{0, 4, 8, 10, 11}));
  EXPECT_EQ(small.opacity_nodes(), 16);
  EXPECT_TRUE(small.scattering_delta.empty() && small.inelastic_phi0.empty());

  const NulibTable full = read_nulib_table(data_file("opacities/nulib_with_kernels.h5"));
  EXPECT_EQ(full.species, 3);
  EXPECT_EQ(full.scattering_delta.size(), 12 * 3 * 5 * 8 * 10);
  ASSERT_EQ(full.annihilation_phi0.size(), 12 * 3 * 12 * 6 * 7);

  // The order of the two energies, in the coldest and most degenerate matter: scattering goes down,
  // and nu_e rather than its partner takes the energy of the electron at the Fermi surface.
  const auto entry = [&](Index other, Index own) {
    return (full.kernel_row(other, 0, own) + 1) * full.kernel_nodes() - 7;
  };
  EXPECT_GT(full.inelastic_phi0[entry(0, 7)], 1e10 * full.inelastic_phi0[entry(7, 0)]);
  EXPECT_GT(full.annihilation_phi0[entry(0, 7)], 5 * full.annihilation_phi0[entry(7, 0)]);
}

}  // namespace
}  // namespace nuboltz::test
