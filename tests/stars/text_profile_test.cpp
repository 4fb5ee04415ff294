#include <helpers/checks.hpp>
#include <helpers/files.hpp>
#include <nuboltz/stars/profile.hpp>
#include <nuboltz/stars/text_profile.hpp>

namespace nuboltz::test {
namespace {

Zones zones_in(const std::string& contents, const Units& units = physical_units) {
  const Scratch scratch;
  return read_text_profile(scratch.write("profile.txt", contents), units);
}

/// The same two zones in the usual units, and in cgs and kelvin.
const std::string usual_rows = "12.5 1e12 5 0.25 -0.01\n1250.5 1e8 0.5 0.5 -0.1\n";
const std::string cgs_rows =
    "1.25e6 1e12 5.802259e10 0.25 -2.997925e8\n1.2505e8 1e8 5.802259e9 0.5 -2.997925e9\n";

std::string with_separator(const std::string& rows, const char* separator) {
  return replaced_all(rows, " ", separator);
}

void expect_the_two_zones(const std::string& contents) {
  const std::map<std::string, std::vector<double>> expected{{"radius", {12.5, 1250.5}},
                                                            {"density", {1e12, 1e8}},
                                                            {"temperature", {5, 0.5}},
                                                            {"electron_fraction", {0.25, 0.5}},
                                                            {"velocity", {-0.01, -0.1}}};
  try {
    const Zones zones = zones_in(contents);
    double error = zones.columns.size() == expected.size() && zones.lines.size() == 2 ? 0 : 1;
    for (const auto& [name, values] : expected) {
      error = worse(error, zones.columns.at(name).at(0) / values[0] - 1);
      error = worse(error, zones.columns.at(name).at(1) / values[1] - 1);
    }
    EXPECT_LT(error, 1e-6) << contents;
  } catch (const std::exception& error) {
    ADD_FAILURE() << error.what() << "\n" << contents;
  }
}

TEST(TextProfile, KnowsTheUsualHeaders) {
  for (const char* header :
       {"r_km rho T Ye v",
        "r,rho,T,Ye,v\nkm,,-,-,",
        "# the radius and density of a star\n15 0.1\nr rho T Ye v",
        "# r(1) rho(2) T(3) Ye(4) v(5)",
        "r rho T Ye v\nN N N N N",
        "! Radius Dens Temp Y_e v_r",
        "% r, rho, T, Ye, vel",
        "// columns: R RHO TEMP YE VELX",
        "# 1:r 2:rho 3:T 4:Ye 5:v",
        "# [1]=x1v [2]=rho [3]=temp [4]=ye [5]=vel1",
        "# 1 r 2 rho 3 T 4 electron fraction 5 v",
        "radius km density temperature electron fraction radial velocity",
        "r/km ρ T/MeV $Y_e$ v/c",
        "Radius (km)\tDensity (g cm-3)\tT (MeV)\tYe (-)\tv (c)",
        R"(VARIABLES = "r" "rho" "T" "Ye" "v")",
        "1 2 3 4 5\nr rho T Ye v\n--- --- --- --- ---",
        "The radius and density of stars\n# r rho T Ye v",
        "# r rho T Ye v\n2",
        "# from radius [km], T [K], v [cm/s]\nr_km density temperature electron_fraction velocity",
        "# at T = 1e9 K, r = 10 km\n# r rho T Ye v"}) {
    expect_the_two_zones(text(header, "\n", usual_rows));
  }
}

TEST(TextProfile, ConvertsUnitsWhereverTheyAreStated) {
  for (const char* header :
       {"radius [cm],rho [g/cm^3],T [K],Ye,v [cm/s]", "# r(cm) rho(g/cc) T(K) Ye v(cm/s)",
        "r_cm rho_cgs T_K Ye v_cm_s", "r.cm. rho.g.cm.3. T.K. Ye v.cm.s.",
        "# r [cm]\n# rho\n# T [K]\n# Ye\n# v [cm/s]",
        "# r [cm] rho [g cm^-3] T [K] Ye [-] v [cm s^-1]", "r rho T Ye v\ncm g/cm3 K - cm/s",
        "# r rho T Ye v\n# [cm] [g/cm^3] [K] [cm/s]",
        "# units: cm g cm-3 K 1 cm s-1\n# r rho T Ye v", "# cgs units\nr rho T Ye v",
        "# radius in cm, T in K, velocity in cm/s\nr rho T Ye v",
        "# Column 1: radius [cm]\n# Column 2: density\n# Column 3: temperature, of the gas (K)\n"
        "# Column 4: electron fraction\n# Column 5: radial velocity in cm/s",
        "# %ECSV 1.0\n# ---\n# datatype:\n# - {name: r, unit: cm, datatype: float64}\n"
        "# - {name: rho, unit: g / cm3}\n# - name: T\n#   unit: K\n# - {name: Ye}\n"
        "# - {name: v, unit: cm / s}\nr rho T Ye v",
        " 1- 9 E9.3 cm Rad Radius\n11-19 E9.3 g/cm3 Den Density\n21-29 E9.3 K Temp Heat\n"
        "31-39 F9.3 --- Ye Electrons\n41-49 E9.3 cm/s Vel Velocity\n-----"}) {
    expect_the_two_zones(text(header, "\n", cgs_rows));
  }
  expect_the_two_zones(
      "r[m] log10(rho) logT Ye[%] v[km/s]\n12500 12 10.7635971 25 -2997.925\n"
      "1250500 8 9.7635971 50 -29979.25\n");
  expect_the_two_zones(
      "r nb T9 Ye v\n12.5 6.022141e-4 58.02259 0.25 -0.01\n1250.5 6.022141e-8 5.802259 0.5 -0.1\n");
  EXPECT_NEAR(zones_in("r rho\n1 1e12\n2 1e11\n", geometric_units).columns["radius"][0], 1.476625,
              1e-6);
}

TEST(TextProfile, ReadsRowsAsProgramsWriteThem) {
  for (const char* separator : {",", ";", "\t", " ", " | ", " & "}) {
    expect_the_two_zones(with_separator("r rho T Ye v\n" + usual_rows, separator));
    for (const char* index : {"", " ", "\"\" "}) {
      expect_the_two_zones(with_separator(
          text(index, "r rho T Ye v\n0 12.5 1e12 5 0.25 -0.01\n1 1250.5 1e8 0.5 0.5 -0.1\n"),
          separator));
    }
  }
  for (const char* rows :
       {"12,5 1e12 5 0,25 -0,01\n1250,5 1e8 0,5 0,5 -0,1\n",
        "12,5;1E+12;5;0,25;-0,01;\n1.250,5;1E+08;0,5;0,5;-0,1;\n;;;;;\n",
        "\"12,5\",1e12,5,\"0,25\",\"-0,01\"\n\"1 250,5\",1e8,\"0,5\",\"0,5\",\"-0,1\"\n",
        "12.5,1e12,5,0.25,-0.01\n\"1,250.5\",\"100,000,000\",0.5,0.5,-0.1\nTotal,1e12,5.5,0.75,-0."
        "11\n",
        "12.5 0.1+013 5.0D0 2.5E-01-1.0E-02 ! core\n1250.5 1.0+008 5.0-001 0.5-0.1\n0 0 0 0 "
        "0\nEND\n"}) {
    expect_the_two_zones(text("r rho T Ye v\n", rows));
  }
}

TEST(TextProfile, TellsSymbolsApartAndWarnsOfWhatItLeaves) {
  const std::string contents =
      "t r m rho T Ye u v alpha note\n0.1 12.5 1 1e12 5 0.25 1e19 -0.01 0 a\n"
      "0.1 1250.5 2 1e8 0.5 0.5 1e18 -0.1 0.3 b\n";
  expect_the_two_zones(contents);
  EXPECT_TRUE(contains(joined(zones_in(contents).warnings, ""), "columns t, m, u, alpha, note"));
  EXPECT_TRUE(
      contains(joined(zones_in("r rho Xp\n1 1e9 0.1\n2 1e8 -4e-25\n").notes, ""), "read as 0"));
  const Scratch scratch;
  const Profile cold(scratch.write("cold", "r rho heat Ye\n1 1e9 2 0.4\n2 1e8 1 0.5\n"),
                     physical_units);
  EXPECT_TRUE(is_refused([&] { cold.require_matter_for_rates(); }, "not understood: heat"));
  EXPECT_EQ(zones_in("r_areal rho psi\n8 1e14 2\n9 1e13 1.5\n").columns["radius"],
            (std::vector<double>{2, 4}));
}

TEST(TextProfile, RefusesWhatIsAmbiguous) {
  for (const auto& fault : std::vector<std::array<std::string, 2>>{
           {usual_rows, "no header row"},
           {"r_km a b c e\n" + usual_rows, "no matter; not understood: a, b, c, e"},
           {"r rho temperture Ye v\n" + usual_rows, "nearest known one is temperature"},
           {"r rho T Ye v_gas\n" + usual_rows, "radial velocity"},
           {"r rho T Ye infall[km/s]\n" + usual_rows, "radial velocity"},
           {"r rho\n" + std::string(300'000, '('), "line 2: is longer than"},
           {"r rho T Ye v[furlong/s]\n" + usual_rows, "unit 'furlong/s'"},
           {"r_km rho T Ye v\ncm g/cc MeV - c\n" + usual_rows, "km or cm"},
           {"r rho T[K] Ye v\n" + usual_rows, "looks like MeV"},
           {"r rho dens Ye v\n" + usual_rows, "appears twice"},
           {"r rho T Ye v\n1,250;1e12;5;0.25;0\n2,500;1e8;1;0.5;0\n", "thousands"},
           {"r\trho\tT\tYe\n1\t1e12\t\t0.2\n2\t1e8\t1\t0.5\n", "line 2: T is ''"},
           {"r rho T Ye v\n" + usual_rows + "2000 1e7\n", "line 4: has 2 fields"},
           {text("r rho T Ye v\n", usual_rows, usual_rows), "line 4"}}) {
    EXPECT_TRUE(is_refused([&] { zones_in(fault[0]); }, fault[1])) << fault[0];
  }
}

TEST(TextProfile, NamesTheLikelyCauseOfImpossibleValues) {
  using Change = double (*)(double);
  const auto star = [](std::size_t column, Change change) {
    std::string contents = "r_km density temperature electron_fraction velocity\n";
    for (int row = 0; row < 50; ++row) {
      const double radius = 2 + 4 * row;
      std::array values{radius, 3e14 / (1 + std::pow(radius / 10, 4.5)), 12 / (1 + radius / 30),
                        0.3, -radius / 2000};
      values.at(column) = change(values.at(column));
      contents += joined(values, " ") + "\n";
    }
    return zones_in(contents);
  };
  EXPECT_TRUE(star(0, [](double value) { return value; }).warnings.empty());
  for (const auto& slip : std::vector<std::tuple<std::size_t, Change, const char*>>{
           {0, [](double value) { return 1e5 * value; }, "looks like cm"},
           {0, [](double value) { return 1e3 * value; }, "looks like m"},
           {0, [](double value) { return value / 6.957e5; }, "solar radii"},
           {1, [](double value) { return std::log10(value); }, "logarithm"},
           {1, [](double value) { return 1e3 * value; }, "kg/m^3"},
           {1, [](double value) { return value / 6.18e17; }, "geometric units"},
           {2, [](double value) { return 1.16e10 * value; }, "looks like kelvin"},
           {2, [](double value) { return 11.6 * value; }, "looks like 1e9 K"},
           {2, [](double value) { return std::log10(1.16e10 * value); }, "log10 of kelvin"},
           {4, [](double value) { return 3e10 * value; }, "looks like cm/s"},
           {4, [](double value) { return 3e5 * value; }, "looks like km/s"}}) {
    EXPECT_TRUE(is_refused([&] { star(std::get<0>(slip), std::get<1>(slip)); }, std::get<2>(slip)));
  }
}

}  // namespace
}  // namespace nuboltz::test
