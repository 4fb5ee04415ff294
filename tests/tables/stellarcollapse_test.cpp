#include <filesystem>
#include <helpers/checks.hpp>
#include <helpers/random.hpp>
#include <helpers/toy_eos.hpp>
#include <nuboltz/eos/eos_table.hpp>
#include <nuboltz/tables/eos_reader.hpp>
#include <nuboltz/tables/stellarcollapse_writer.hpp>

namespace nuboltz::test {
namespace {

class Stellarcollapse : public testing::Test {
 protected:
  Stellarcollapse() {
    write_stellarcollapse(data, path);
    file = loaded_file(path);
  }

  std::vector<double>& values(const std::string& dataset) { return file.datasets[dataset].values; }

  [[nodiscard]] EosData read() const {
    file.write(path);
    return read_eos(MPI_COMM_SELF, path);
  }

  testing::AssertionResult refuses(const std::function<void()>& spoil, const std::string& words) {
    const UserFile whole = file;
    spoil();
    const testing::AssertionResult result = is_refused([&] { return read(); }, words);
    file = whole;
    return result;
  }

  void expect_same_table(const EosData& found) const {
    const EosTable before(data);
    const EosTable after(found);
    Random random(1);
    for (int trial = 0; trial < 100; ++trial) {
      const EosPoint point = random_toy_point(random);
      const Thermodynamics left = before.at(point);
      const Thermodynamics right = after.at(point);
      EXPECT_NEAR(right.energy, left.energy, 1e-12 * (1e18 + std::abs(left.energy)));
      EXPECT_NEAR(right.pressure / left.pressure, 1, 1e-12);
      EXPECT_NEAR(right.sound_speed_squared / left.sound_speed_squared, 1, 1e-12);
      EXPECT_NEAR(after.matter(point).x_heavy, before.matter(point).x_heavy, 1e-12);
    }
  }

  Scratch scratch;
  std::string path = scratch.path("eos.h5");
  EosData data = toy_eos();
  UserFile file;
};

TEST_F(Stellarcollapse, IsReadBackAsItWasWritten) {
  const EosData found = read_eos(MPI_COMM_SELF, path);
  EXPECT_LT(eos_difference(found, data), 1e-12);
  expect_same_table(found);
  EXPECT_FALSE(std::filesystem::exists(path + ".partial"));
}

TEST_F(Stellarcollapse, HoldsWhatOtherCodesRead) {
  data = toy_eos(81, 81, 2);
  write_stellarcollapse(data, path);
  file = loaded_file(path);
  const Index node = data.node(40, 60, 1);
  const double density = std::pow(10, values("/logrho")[40]);
  const ToyState exact({density, std::pow(10, values("/logtemp")[60]), values("/ye")[1]});
  const Thermodynamics& state = exact.thermodynamics;
  const double work = state.pressure / density;
  const double cs2 = state.sound_speed_squared * (8.987551787e20 + state.energy + work);
  const double by_energy = exact.pressure_by_temperature / exact.heat_capacity;
  for (const auto& [dataset, expected, tolerance] :
       std::vector<std::tuple<const char*, double, double>>{
           {"/logenergy", std::log10(state.energy + values("/energy_shift")[0]), 1e-12},
           {"/cs2", cs2, 1e-9},
           {"/gamma", cs2 / work, 1e-9},
           {"/mu_p", exact.mu_n - exact.matter.mu_hat - 931.4941024, 1e-8},
           {"/munu", exact.matter.mu_e - exact.matter.mu_hat, 1e-12},
           {"/dedt", exact.heat_capacity, 0.005},
           {"/dpderho", by_energy, 0.005},
           {"/dpdrhoe", cs2 - by_energy * work / density, 0.005}}) {
    EXPECT_EQ(file.datasets[dataset].shape, (hdf5::Shape{2, 81, 81}));
    EXPECT_NEAR(values(dataset)[node] / expected, 1, tolerance) << dataset;
  }
  const hdf5::Id id(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  const hdf5::Id count(H5Dopen2(id, "/pointsrho", H5P_DEFAULT));
  EXPECT_EQ(H5Tget_class(hdf5::Id(H5Dget_type(count))), H5T_INTEGER);

  data.temperatures[1] *= 1.01;
  EXPECT_TRUE(is_refused([&] { write_stellarcollapse(data, path); }, "axes that are even"));
}

TEST_F(Stellarcollapse, GivesTheSameEnergyWhateverItsShift) {
  for (double& value : values("/logenergy")) {
    value = std::log10(std::pow(10, value) + 2e19);
  }
  values("/energy_shift")[0] += 2e19;
  expect_same_table(read());
}

TEST_F(Stellarcollapse, NamesTheShiftThatWouldFitInPlaceOfACorruptOne) {
  const double shift = values("/energy_shift")[0];
  for (const double corrupt : {0.0, 7.0, -shift, 1.3 * shift, 1e19, 1e40}) {
    EXPECT_TRUE(refuses([&] { values("/energy_shift")[0] = corrupt; },
                        "about " + rounded_text(shift, 3) + " erg/g would fit"));
  }
}

TEST_F(Stellarcollapse, TakesOtherConventionsForSoundOnes) {
  for (const double omitted : {938.0, constants::neutron_mass, 0.0}) {
    for (Index node = 0; node < data.nodes(); ++node) {
      values("/mu_n")[node] = data.mu_n[node] - omitted;
    }
    EXPECT_LT(eos_difference(read(), data), 1e-11) << omitted;
  }
  // Without usable potentials, the shift cannot be judged.
  std::ranges::fill(values("/mu_n"), 0);
  expect_same_table(read());
}

TEST_F(Stellarcollapse, MayHaveScalarsSinglePrecisionARelativisticSoundSpeedAndNoComposition) {
  for (const char* name : {"/pointsrho", "/pointstemp", "/pointsye", "/energy_shift"}) {
    file.datasets[name].shape = {};
  }
  file.datasets["/have_rel_cs2"] = {{}, {1}};
  values("/cs2") =
      std::vector(data.nodes(), 0.25 * constants::light_speed * constants::light_speed);
  file.datasets.erase("/Xn");
  data.matter.erase("x_n");
  for (auto& [name, dataset] : file.datasets) {
    for (double& value : dataset.values) {
      value = static_cast<float>(value);
    }
  }
  const EosData found = read();
  EXPECT_LT(eos_difference(found, data), 2e-5);
  EXPECT_NEAR(EosTable(found).at({1e14, 0.1, 0.1}).sound_speed_squared, 0.25, 1e-7);
}

TEST_F(Stellarcollapse, MendsIsolatedNodesFromTheirNeighboursAndSaysSo) {
  const EosData whole = read();
  std::vector<double>& sound = values("/cs2");
  const Index inner = std::ssize(data.densities) * (std::ssize(data.temperatures) + 1) + 1;
  const Index last = data.nodes() - 1;
  sound[inner] = NAN;
  sound[last] = INFINITY;
  const EosData mended = read();
  EXPECT_TRUE(contains(mended.description, "mended from their neighbours: 2 of /cs2"));
  for (Index node = 0; node < data.nodes(); ++node) {
    const double found = mended.sound_speed_squared[node];
    EXPECT_TRUE(node == inner || node == last
                    ? found > 0 && found <= std::ranges::max(whole.sound_speed_squared)
                    : found == whole.sound_speed_squared[node])
        << node;
  }
}

TEST_F(Stellarcollapse, NamesTheCauseOfARefusal) {
  EXPECT_TRUE(refuses([&] { file.datasets.erase("/muhat"); }, "eos.h5: /muhat is missing"));
  EXPECT_TRUE(
      refuses([&] { std::fill_n(&values("/entropy")[10], 11, NAN); }, "/entropy[0, 1, 1] is NaN"));
  EXPECT_TRUE(refuses([&] { values("/energy_shift")[0] = NAN; }, "/energy_shift[0] is NaN"));
  EXPECT_TRUE(refuses([&] { values("/logpress")[0] = 1e24; }, "/logpress[0, 0, 0] is 1e+24"));
  EXPECT_TRUE(refuses([&] { values("/Xp")[0] = 40; }, "x_p is 40 at 1e+06 g/cm^3"));
  EXPECT_TRUE(refuses([&] { values("/ye")[2] = 0.1; }, "/ye[2] is 0.1 after"));
  EXPECT_TRUE(refuses([&] { values("/pointsrho")[0] = 8; }, "/pointsrho is 8, expected"));
  EXPECT_TRUE(refuses(
      [&] {
        file.datasets["/cs2"].shape = {9, 7, 4};
      },
      "/cs2 has the shape (9, 7, 4), expected (4, 7, 9)"));
  EXPECT_TRUE(refuses(
      [&] {
        file.datasets["/logtemp"] = row({-2});
        values("/pointstemp")[0] = 1;
      },
      "is a cold table"));
  EXPECT_TRUE(refuses([&] { file = small_star(3); }, "is not a table of an equation of state"));
  file.write(path);
  std::filesystem::resize_file(path, std::filesystem::file_size(path) / 2);
  for (const auto& [name, words] : {std::pair{path, "is not a whole HDF5 file"},
                                    {scratch.path("absent.h5"), "cannot be read"},
                                    {scratch.write("notes.txt", "1 2 3"), "is not a table"}}) {
    const std::string& spoiled = name;
    EXPECT_TRUE(is_refused([&] { return read_eos(MPI_COMM_SELF, spoiled); }, words));
  }
}

TEST_F(Stellarcollapse, RealSfhoAgreesWithItsCompOseFormOnceItsShiftIsMended) {
  const std::string sample = data_file("eos/SFHo_stellarcollapse_13x11x7.h5");
  if (sample.empty()) {
    GTEST_SKIP() << no_data;
  }
  EXPECT_TRUE(is_refused([&] { return read_eos(MPI_COMM_SELF, sample); },
                         "/energy_shift is 7, which is corrupt"));
  file = loaded_file(sample);
  values("/energy_shift")[0] = 1.13e18;
  const EosData mended = read();
  const EosTable compose(read_eos(MPI_COMM_SELF, data_file("eos/SFHo_reduced_pycompose.h5")));
  // At 1.2e11 g/cm^3 and 8.7 MeV the coarse table interpolates well.
  const Index node = mended.node(8, 7, 3);
  const EosPoint point{mended.densities[8], mended.temperatures[7], mended.electron_fractions[3]};
  EXPECT_NEAR(mended.pressure[node] / compose.at(point).pressure, 1, 0.02);
  EXPECT_NEAR(mended.energy[node] / compose.at(point).energy, 1, 0.02);
  EXPECT_NEAR(mended.sound_speed_squared[node] / compose.at(point).sound_speed_squared, 1, 0.05);
  EXPECT_NEAR(mended.matter.at("mu_hat")[node], compose.matter(point).mu_hat, 0.1);
  EXPECT_NEAR(mended.matter.at("mu_e")[node], compose.matter(point).mu_e, 0.3);
}

}  // namespace
}  // namespace nuboltz::test
