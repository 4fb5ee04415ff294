#include <helpers/checks.hpp>
#include <helpers/files.hpp>
#include <nuboltz/stars/profile.hpp>

namespace nuboltz::test {
namespace {

StellarModel star_in(const std::string& contents) {
  const Scratch scratch;
  return Profile(scratch.write("star", contents), physical_units).star();
}

// One star of three zones with edges at 100, 200 and 400 km.
constexpr const char* short_file =
    "3\n"
    "1 4.18879e30 1e7 8e9 1e9 -2e7 0.42 0\n"
    "2 7.12094e30 2e7 6e9 1e8 -4e7 0.45 1.0-100\n"
    "3 9.46666e30 4e7 4e9 1e7 -2e7 0.5 0\n";
constexpr const char* flash_file =
    "# a star\nnumber of variables = 5\nnumber of lines = 3\nye  \ndens\npres\ntemp\nvelx\n"
    "5e6 0.42 1e9 1 8e9 -1e7\n1.5e7 0.45 1e8 1 6e9 -3e7\n3e7 0.5 1e7 1 4e9 -3e7\n";
constexpr const char* mesa_file =
    "1 2 3\nmodel_number num_zones compiler\n7 3 \"gfortran\"\n\n"
    "1 2 3 4 5 6\nzone logRho temperature logR velocity ye\n"
    "1 7 4e9 -3.240362012 -2e7 0.5\n2 8 6e9 -3.541392008 -4e7 0.45\n3 9 8e9 -3.842422003 -2e7 "
    "0.42\n";
constexpr const char* kepler_file =
    "VERSION 10104 -- a star\n"
    " grid  cell outer total mass  cell outer radius  cell outer velocity  cell density"
    "  cell temperature  cell A_bar  cell Y_e  stability NETWORK neutrons H1\n"
    " 1: 4e30 1e7 -2e7 1e9 8e9 50 0.42 radiative NSE 1.0-100 ---\n"
    " 2: 7e30 2e7 -4e7 1e8 6e9 50 0.45 convective QSE --- ---\n"
    " 3: 9e30 4e7 -2e7 1e7 4e9 28 0.5 radiative APPROX --- 0.1\n"
    " wind: 1e31 --- --- --- --- --- --- --- --- 0 0.7\n";
constexpr const char* kepler_file_with_units =
    "# VERSION 10102\n#\n# cycle 17\n"
    "grid  cell mass  cell outer radius  cell outer velocity  cell density  cell temperature"
    "  cell spec. int. energy  cell Y_e  nt1\n"
    "unit  g  cm  cm/sec  g/cm**3  K  erg/g  mol/g  mass fraction\n"
    "0 0 0 0 --- --- --- --- ---\n1 4e30 1e7 -2e7 1e9 8e9 1e18 0.42 0\n"
    "2 3e30 2e7 -4e7 1e8 6e9 1e18 0.45 0\n3 2e30 4e7 -2e7 1e7 4e9 1e18 0.5 0\n";

std::string replaced(std::string whole, const std::string& part, const std::string& with) {
  return whole.replace(whole.find(part), part.size(), with);
}

TEST(Progenitor, EveryFormatGivesTheMiddlesOfTheZones) {
  // These masses, in Msun, are those of densities given at the radii themselves.
  const std::string at_points =
      "3\n1 2.6e-4 5e6 8e9 1e9 -1e7 0.42 0\n2 4.03e-3 1.5e7 6e9 1e8 -3e7 0.45 0\n"
      "3 6.77e-3 3e7 4e9 1e7 -3e7 0.5 0\n";
  for (const char* contents : {short_file, flash_file, mesa_file, kepler_file,
                               kepler_file_with_units, at_points.c_str()}) {
    const StellarModel star = star_in(contents);
    EXPECT_TRUE(star.is_areal);
    EXPECT_LT(largest_difference(star.radii, std::array{50.0, 150.0, 300.0}), 1e-5) << contents;
    EXPECT_LT(largest_difference(star.density, std::array{1e9, 1e8, 1e7}), 1e-6);
    EXPECT_LT(largest_difference(star.temperature, std::array{0.689387, 0.517040, 0.344693}), 1e-6);
    EXPECT_LT(largest_difference(star.electron_fraction, std::array{0.42, 0.45, 0.5}), 1e-15);
    EXPECT_LT(
        largest_difference(star.velocity, std::array{-3.33564e-4, -1.000692e-3, -1.000692e-3}),
        1e-9);
  }
}

TEST(Progenitor, NamesTheFault) {
  for (const auto& fault : std::vector<std::array<const char*, 4>>{
           {short_file, "3\n", "4\n", "line 1: announces 4 zones"},
           {short_file, "3\n", "", "nor is it a GR1D .short"},
           {short_file, "1e8", "nan", "line 3: density"},
           {short_file, " 2e7", " 5e7", "line 4: the radius"},
           {short_file, " 0.5 0", "", "line 4: has 6 fields"},
           {flash_file, "pres\n", "", "line 2: announces 5 variables"},
           {flash_file, "= 3", "= 9", "line 3: announces 9 zones"},
           {flash_file, "dens", "mass", "expected a column dens"},
           {mesa_file, "7 3", "7 5", "line 3: announces 5 zones"},
           {mesa_file, "logR ", "mass ", "line 6: expected a column radius_cm or radius or logr"},
           {mesa_file, " ye", " abar", "gives no electron_fraction"}}) {
    EXPECT_TRUE(is_refused([&] { star_in(replaced(fault[0], fault[1], fault[2])); }, fault[3]));
  }
}

TEST(Progenitor, WarnsOfACountThatIsOffByOne) {
  const auto warnings = [](int announced) {
    std::string contents =
        text("number of variables = 2\nnumber of lines = ", announced, "\nrho\ntemp\n");
    for (int zone = 1; zone <= 12; ++zone) {
      contents += text(zone, "e6 1e9 8e9\n");
    }
    const Scratch scratch;
    return joined(Profile(scratch.write("star", contents), physical_units).warnings(), "");
  };
  EXPECT_EQ(warnings(12), "");
  EXPECT_TRUE(contains(warnings(11), "announces 11 zones, but 12 follow"));
  EXPECT_TRUE(is_refused([&] { warnings(14); }, "cut short"));
}

TEST(Progenitor, ReadsThePublicModels) {
  if (data_file("").empty()) {
    GTEST_SKIP() << no_data;
  }
  const auto read = [](const std::string& name) {
    return Profile(data_file("progenitors/" + name), physical_units).star();
  };
  const StellarModel kepler = read("s15s7b2.short");
  const StellarModel flash = read("s15s7b2_flash.1d");
  double error = 0;
  for (std::size_t zone = 0; zone < 300; ++zone) {
    error = worse(error, kepler.radii.at(zone) / flash.radii.at(zone) - 1);
    error = worse(error, kepler.density[zone] / flash.density[zone] - 1);
    error = worse(error, kepler.temperature[zone] / flash.temperature[zone] - 1);
  }
  EXPECT_LT(error, 1e-10);

  // The file's header gives a mass of 4.7407 Msun.
  const StellarModel mesa = read("mesa_29Msun_Z0.014_preccsn_Icn.data");
  double mass = 0;
  double inner = 0;
  for (std::size_t zone = 0; zone < mesa.radii.size(); ++zone) {
    const double outer = 2 * mesa.radii[zone] - inner;
    mass +=
        4e15 * constants::pi / 3 * (std::pow(outer, 3) - std::pow(inner, 3)) * mesa.density[zone];
    inner = outer;
  }
  EXPECT_NEAR(mass / 1.98841e33, 4.7407, 0.01);
}

}  // namespace
}  // namespace nuboltz::test
