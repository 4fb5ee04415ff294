#include <helpers/checks.hpp>
#include <nuboltz/files/plausibility.hpp>
#include <nuboltz/files/quantities.hpp>
#include <nuboltz/files/unit_factor.hpp>

namespace nuboltz::test {
namespace {

TEST(Quantities, UnitsConvertInAnySpelling) {
  for (const auto& [given, wanted, factor] :
       std::vector<std::tuple<const char*, const char*, double>>{
           {"cm", "km", 1e-5},
           {"1000 km", "km", 1e3},
           {"R_sun", "km", 6.957e5},
           {"GMsun/c^2", "km", 1.476625},
           {"Msun", "km", 1.476625},
           {"km^-1", "1/cm", 1e-5},
           {"c^2/GMsun", "1/km", 1 / 1.476625},
           {"g cm-3", "g/cm^3", 1},
           {"g / cm3", "g/cm^3", 1},
           {"g/cm³", "g/cm^3", 1},
           {"10^14 g/cm**3", "g/cm^3", 1e14},
           {"$\\mathrm{kg\\,m^{-3}}$", "g/cm^3", 1e-3},
           {"kilogram / meter ** 3", "g/cm^3", 1e-3},
           {"1 / femtometer ** 3", "g/cm^3", 1.660539e15},
           {"megaelectron_volt", "MeV", 1},
           {"kiloelectron_volt", "MeV", 1e-3},
           {"speed_of_light", "c", 1},
           {"SI", "g/cm^3", 1e-3},
           {"fm^-3", "g/cm^3", 1.660539e15},
           {"1e9 K", "MeV", 0.08617333},
           {"km s^-1", "c", 1 / 299792.458},
           {"cgs", "c", 1 / 2.99792458e10},
           {"degrees", "rad", 0.01745329},
           {"%", "1", 0.01}}) {
    EXPECT_NEAR(unit_factor(given, wanted).value_or(0) / factor, 1, 1e-6) << given;
  }
  for (const char* unfit : {"MeV/fm^3", "furlong", "", "g/cm^", "g/cm^2", "0 g/cc"}) {
    EXPECT_FALSE(unit_factor(unfit, "g/cm^3")) << unfit;
  }
}

TEST(Quantities, LabelsGiveQuantityUnitAndLogarithm) {
  for (const auto& [words, name, unit, base] :
       std::vector<std::tuple<const char*, const char*, const char*, double>>{
           {"r_km", "radius", "km", 0},
           {"[1]=R", "radius", "", 0},
           {"Radius in cm", "radius", "cm", 0},
           {"2:rho(g/cc)", "density", "g/cc", 0},
           {"log10(rho [g/cm3])", "density", "g/cm3", 10},
           {"$\\rho$ [log g/cc]", "density", "g/cc", 10},
           {"logT", "temperature", "", 10},
           {"T9", "temperature", "GK", 0},
           {"Electron fraction (Ye)", "electron_fraction", "", 0},
           {"v/c", "velocity", "c", 0},
           {"v_r_km_s", "velocity", "km s", 0}}) {
    const Label label = read_label(words);
    ASSERT_NE(label.quantity, nullptr) << words;
    EXPECT_STREQ(label.quantity->name, name);
    EXPECT_EQ(replaced_all(label.unit, "_", " "), unit);
    EXPECT_EQ(label.logarithm_base, base) << words;
  }
  for (const char* words : {"time", "v_phi", "rho_1", "t_ms", "pressure", "log", "", "rho*v"}) {
    EXPECT_EQ(read_label(words).quantity, nullptr) << words;
  }
}

TEST(Quantities, SlipsOfUnitAreNamed) {
  EXPECT_TRUE(contains(likely_slip("density", std::array{14.4, 8.0}), "logarithm"));
  EXPECT_TRUE(contains(likely_slip("density", std::array{3e17, 1e9}), "kg/m^3"));
  EXPECT_TRUE(contains(likely_slip("temperature", std::array{1e11, 1e9}), "kelvin"));
  EXPECT_TRUE(contains(likely_slip("velocity", std::array{0.0, -3e9}), "cm/s"));
  EXPECT_EQ(likely_slip("density", std::array{1e10, 1e-10}), "");
  const std::array density{3e14, 1e13, 1e9};
  EXPECT_FALSE(doubt_about_star(std::array{5.0, 20.0, 150.0}, density, {}, false));
  EXPECT_TRUE(contains(
      doubt_about_star(std::array{5e5, 2e6, 1.5e7}, density, {}, false).value_or(Doubt{}).cause,
      "looks like cm"));
}

}  // namespace
}  // namespace nuboltz::test
