#include <helpers/checks.hpp>
#include <helpers/toy_eos.hpp>
#include <nuboltz/eos/eos_slopes.hpp>
#include <nuboltz/microphysics/electron_gas.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/tables/eos_reader.hpp>
#include <regex>

namespace nuboltz::test {
namespace {

constexpr double table_neutron_mass = 939.5;

double baryons_per_cubic_fm(double density) { return density / constants::atomic_mass_unit / 1e39; }

/// Q1 to Q7, by their definitions.
std::array<double, 7> compose_quantities(const EosPoint& point) {
  using namespace constants;
  const ToyState toy(point);
  const Thermodynamics& state = toy.thermodynamics;
  const double baryons = point.density / atomic_mass_unit;
  const double energy = point.density * (light_speed * light_speed + state.energy) / erg_per_mev;
  return {state.pressure / erg_per_mev / baryons,
          state.entropy,
          toy.mu_n / table_neutron_mass - 1,
          -toy.matter.mu_hat / table_neutron_mass,
          (toy.matter.mu_e - toy.matter.mu_hat) / table_neutron_mass,
          (energy / baryons - point.temperature * state.entropy) / table_neutron_mass - 1,
          energy / baryons / table_neutron_mass - 1};
}

std::string exact_words(const std::vector<double>& numbers, const char* after = " ") {
  std::string words;
  for (const double number : numbers) {
    words += exact_text(number) + after;
  }
  return words;
}

class Compose : public testing::Test {
 protected:
  Compose() {
    std::ranges::transform(data.densities, std::back_inserter(baryons), baryons_per_cubic_fm);
    files["eos.nb"] = "1\n4\n" + exact_words(baryons, "\n");
    files["eos.t"] = "1\n3\n" + exact_words(data.temperatures, "\n");
    files["eos.yq"] = "5\n6\n" + exact_words(data.electron_fractions, "\n");
    for_each_eos_node(data, [&](const EosPoint& point, Index node) {
      const std::string indices =
          text(node / 4 % 3 + 1, " ", node % 4 + 1, " ", node / 12 + 5, " ");
      const std::array<double, 7> q = compose_quantities(point);
      const MatterState m = ToyState(point).matter;
      files["eos.thermo"].insert(0, indices + exact_words({q.begin(), q.end()}) + "1 0.5\n");
      files["eos.compo"] += indices +
                            exact_words({1,
                                         7,
                                         0,
                                         m.electron_fraction,
                                         10,
                                         m.x_n,
                                         11,
                                         m.x_p,
                                         2001,
                                         m.x_deuteron / 2,
                                         3001,
                                         m.x_triton / 3,
                                         3002,
                                         m.x_helion / 3,
                                         4002,
                                         m.x_alpha / 4,
                                         1,
                                         999,
                                         m.a_heavy,
                                         m.z_heavy,
                                         m.x_heavy / m.a_heavy}) +
                            "\n";
    });
    files["eos.thermo"].insert(0, "939.5 938.2 1\n");
  }

  [[nodiscard]] EosData read(const std::string& name = "") const {
    const Scratch folder;
    for (const auto& [file, contents] : files) {
      static_cast<void>(folder.write(file, contents));
    }
    return read_eos(MPI_COMM_SELF, folder.path(name));
  }

  void replace(const std::string& file, const std::string& pattern, const std::string& by) {
    files[file] = std::regex_replace(files[file], std::regex(pattern), by);
  }

  testing::AssertionResult refuses(const std::string& file, const std::string& pattern,
                                   const std::string& by, const std::string& words) {
    const std::string whole = files[file];
    replace(file, pattern, by);
    const testing::AssertionResult result = is_refused([&] { return read(); }, words);
    files[file] = whole;
    return result;
  }

  [[nodiscard]] UserFile pycompose() const {
    UserFile file{{},
                  {{"/nb", row(baryons)},
                   {"/t", row(data.temperatures)},
                   {"/yq", row(data.electron_fractions)},
                   {"/mn", {{}, {table_neutron_mass}}}}};
    for_each_eos_node(data, [&](const EosPoint& point, Index node) {
      const MatterState m = ToyState(point).matter;
      std::map<std::string, double> values{{"/cs2", data.sound_speed_squared[node]},
                                           {"/Y[n]", m.x_n},
                                           {"/Y[p]", m.x_p},
                                           {"/Y[H2]", m.x_deuteron / 2},
                                           {"/Y[H3]", m.x_triton / 3},
                                           {"/Y[He3]", m.x_helion / 3},
                                           {"/Y[He4]", m.x_alpha / 4},
                                           {"/Y[N]", m.x_heavy / m.a_heavy},
                                           {"/A[N]", m.a_heavy},
                                           {"/Z[N]", m.z_heavy}};
      for (int number = 1; number <= 7; ++number) {
        values[text("/Q", number)] = compose_quantities(point)[number - 1];
      }
      for (const auto& [name, value] : values) {
        file.datasets.try_emplace(name, filled({4, 2, 3}, 0));
        file.datasets[name].values[(node % 4 * 2 + node / 12) * 3 + node / 4 % 3] = value;
      }
    });
    return file;
  }

  [[nodiscard]] static EosData read_hdf5(const UserFile& file) {
    const Scratch folder;
    file.write(folder.path("table"));
    return read_eos(MPI_COMM_SELF, folder.path("table"));
  }

  EosData data = toy_eos(4, 3, 2);
  std::vector<double> baryons;
  std::map<std::string, std::string> files;
};

TEST_F(Compose, TextIsFoundByItsFolderOrAnyFile) {
  for (const char* name : {"", "eos.thermo", "eos.yq"}) {
    EXPECT_LT(eos_difference(read(name), data), 1e-12);
  }
  EXPECT_LT(largest_difference(read().sound_speed_squared, sound_speeds_squared_from_slopes(data)),
            1e-10);
  files.erase("eos.compo");
  EXPECT_EQ(read().matter.size(), 2);
}

TEST_F(Compose, TextMayComeFromFortranOrWindowsAndBeLarge) {
  for (const char* file : {"eos.nb", "eos.thermo", "eos.compo"}) {
    replace(file, "e", "D");
    replace(file, "\n", "\r\n\r\n");
    files[file].insert(0, "\ufeff# A comment\r\n");
  }
  replace("eos.thermo", " 1 0.5", "\t+1 1.5-120");
  EXPECT_LT(eos_difference(read(), data), 1e-12);
  files["eos.thermo"].append(std::size_t{17} << 20, ' ');
  EXPECT_LT(eos_difference(read(), data), 1e-12);
}

TEST_F(Compose, ASliceAtZeroTemperatureIsLeftOut) {
  replace("eos.t", "^1\n3\n", "0\n3\n0\n");
  for (int node = 0; node < 8; ++node) {
    const std::string indices = text("0 ", node % 4 + 1, " ", node / 4 + 5);
    files["eos.thermo"] += indices + " 1 0 1 1 1 1 1 0\n";
    files["eos.compo"] += indices + " 1 1 10 1 0\n";
  }
  EXPECT_LT(eos_difference(read(), data), 1e-12);
  EXPECT_TRUE(contains(read().description, "without its slice at T = 0"));
}

TEST_F(Compose, SeveralNucleiBecomeOneOfTheSameMassAndCharge) {
  replace("eos.compo", "^1 1 5 .*", "1 1 5 1 2 10 0.1 20010 0.015 1 999 60 20 0.01");
  const MatterState matter = state_of(read().matter, 0);
  EXPECT_NEAR(matter.x_heavy, 0.9, 1e-15);
  EXPECT_NEAR(matter.a_heavy, (0.3 * 20 + 0.6 * 60) / 0.9, 1e-13);
  EXPECT_NEAR(matter.x_heavy * matter.z_heavy / matter.a_heavy, 0.35, 1e-15);
  EXPECT_EQ(matter.x_alpha, 0);
}

TEST_F(Compose, NamesTheCauseOfARefusal) {
  EXPECT_TRUE(refuses("eos.thermo", "938.2 1", "938.2 0", "line 1: the table has no leptons"));
  EXPECT_TRUE(refuses("eos.thermo", "^939.*\n", "", "line 1: expected the masses"));
  EXPECT_TRUE(
      refuses("eos.thermo", "\n1 1 5 .*", "", "23 of 24 rows, and none with the indices 1 1 5"));
  EXPECT_TRUE(refuses("eos.thermo", "\\d\\d 1 0.5\n$", "", "line 25: ends after 10 fields"));
  EXPECT_TRUE(refuses("eos.thermo", "\n1 1 5 ", "\n1 2 5 ", "line 25: repeats the indices 1 2 5"));
  EXPECT_TRUE(refuses("eos.thermo", "\n1 1 5 ", "\n1 1 4 ", "the index of eos.yq is 4"));
  EXPECT_TRUE(refuses("eos.thermo", "\n1 1 5 \\S+", "\n1 1 5 NaN", "line 25: field 4 is 'NaN'"));
  EXPECT_TRUE(refuses("eos.thermo", "\n1 1 5 ", "\n1 1 5 -", "the pressure is -"));
  EXPECT_TRUE(
      refuses("eos.compo", " 999 ", " ", "eos.compo, line 1: has 23 fields, expected the 24"));
  EXPECT_TRUE(refuses("eos.t", "\n30\n", "\n1\n", "eos.t, line 5: got 1 after"));
  EXPECT_TRUE(refuses("eos.t", "\n30\n", "\n", "eos.t: has 2 points"));
  EXPECT_TRUE(refuses("eos.t", "[^]+", "0\n0\n0\n", "is a cold table"));
  EXPECT_TRUE(refuses("eos.yq", "[^]+", "", "eos.yq: ends before"));
  files.erase("eos.t");
  EXPECT_TRUE(is_refused([&] { return read(); }, "eos.t: cannot be read"));
  files.erase("eos.thermo");
  EXPECT_TRUE(is_refused([&] { return read(); }, "has no eos.thermo"));
}

TEST_F(Compose, ComesAsHdf5Too) {
  UserFile file = pycompose();
  EXPECT_LT(eos_difference(read_hdf5(file), data), 1e-12);
  EXPECT_EQ(read_hdf5(file).sound_speed_squared, data.sound_speed_squared);

  file.datasets.erase("/A[N]");
  EXPECT_FALSE(read_hdf5(file).matter.contains("x_heavy"));
  file.datasets["/Q5"] = filled({4, 2, 3}, 0);
  EXPECT_TRUE(is_refused([&] { return read_hdf5(file); }, "has no leptons"));
  file.datasets["/Q2"].shape = {4, 3, 2};
  EXPECT_TRUE(is_refused([&] { return read_hdf5(file); }, "/Q2 has the shape (4, 3, 2)"));
  file.datasets["/yq"] = row({0.1});
  EXPECT_TRUE(is_refused([&] { return read_hdf5(file); }, "has a single electron fraction"));
}

TEST_F(Compose, RealTablesHaveTheExpectedElectronsAndSoundSpeed) {
  if (data_file("eos").empty()) {
    GTEST_SKIP() << no_data;
  }
  EXPECT_TRUE(is_refused([] { return read_eos(MPI_COMM_SELF, data_file("eos/compose_sly9_cold")); },
                         "is a cold table"));
  const EosData sfho = read_eos(MPI_COMM_SELF, data_file("eos/SFHo_reduced_pycompose.h5"));
  const std::vector<double> speeds = sound_speeds_squared_from_slopes(sfho);
  std::vector<double> speed_errors;
  std::vector<double> electron_errors;
  for_each_eos_node(sfho, [&](const EosPoint& point, Index node) {
    speed_errors.push_back(std::abs(speeds[node] / sfho.sound_speed_squared[node] - 1));
    const double electrons = point.density * point.electron_fraction / constants::atomic_mass_unit;
    electron_errors.push_back(std::abs(sfho.matter.at("mu_e")[node] -
                                       electron_chemical_potential(electrons, point.temperature)));
  });
  const auto ninetieth_percentile = [](std::vector<double> errors) {
    EXPECT_TRUE(std::ranges::none_of(errors, [](double error) { return std::isnan(error); }));
    std::ranges::sort(errors);
    return errors[errors.size() * 9 / 10];
  };
  EXPECT_LT(ninetieth_percentile(speed_errors), 0.05);
  EXPECT_LT(ninetieth_percentile(electron_errors), 0.05);  // [MeV]
}

}  // namespace
}  // namespace nuboltz::test
