#include <filesystem>
#include <helpers/checks.hpp>
#include <helpers/files.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/run/lightcurve.hpp>
#include <nuboltz/support/text_file.hpp>

namespace nuboltz::test {
namespace {

/// The columns of the light curve of these rows: a time, then L, mean and rms energy per species.
std::map<std::string, std::vector<double>> lightcurve_of(Index species, const std::string& rows,
                                                         const Units& units = physical_units) {
  std::string header = "time";
  for (const std::string& name : species_names(species)) {
    header += text(",luminosity_", name, ",mean_energy_", name, ",rms_energy_", name);
  }
  const Scratch scratch;
  write_lightcurve(
      std::filesystem::path(scratch.write("history.csv", header + "\n" + rows)).parent_path(),
      units);
  if (!std::filesystem::exists(scratch.path("lightcurve.txt"))) {
    return {};
  }
  std::vector<std::string> lines = read_text_lines(scratch.path("lightcurve.txt"));
  std::erase_if(lines, [](const std::string& line) { return line.empty() || line[0] == '#'; });
  const std::vector<std::string> names = split(lines.at(0), ' ');
  std::map<std::string, std::vector<double>> columns;
  for (std::size_t line = 1; line < lines.size(); ++line) {
    const std::vector<std::string> fields = split(lines[line], ' ');
    for (std::size_t column = 0; column < names.size(); ++column) {
      columns[names[column]].push_back(parse_number(fields.at(column)).value_or(NAN));
    }
  }
  return columns;
}

TEST(Lightcurve, GivesAMaxwellSpectrumAnAlphaOfTwo) {
  // At a temperature of 4 MeV the mean is 3 T and the mean square 12 T^2.
  const auto columns = lightcurve_of(
      3, text("250,3e52,12,", exact_text(std::sqrt(192)), ",2e52,10,12,1e52,20,25\n"));
  EXPECT_EQ(columns.size(), 10);
  EXPECT_EQ(columns.at("TIME")[0], 0.25);
  EXPECT_EQ(columns.at("E_NU_E")[0], 12);
  EXPECT_NEAR(columns.at("ALPHA_NU_E")[0], 2, 1e-6);
  EXPECT_EQ(columns.at("L_NU_E_BAR")[0], 2e52);
  EXPECT_EQ(columns.at("L_NU_X")[0], 1e52);
}

TEST(Lightcurve, IsValidWhateverLeaves) {
  const auto columns = lightcurve_of(
      1, "0,0,0,0\n1,1e50,15,15\n2,-1e40,0,0\n3,1e50,1,1e3\n4,nan,nan,nan\n5,1e-320,9,0\n");
  const std::vector<double> luminosities{0, 1e50, 0, 1e50, 0, 0};
  EXPECT_EQ(columns.at("L_NU_E"), luminosities);
  EXPECT_EQ(columns.at("L_NU_X"), std::vector<double>(6));
  EXPECT_EQ(columns.at("E_NU_E")[0], 15);
  for (const std::string flavour : {"NU_E", "NU_E_BAR", "NU_X"}) {
    for (std::size_t line = 0; line < luminosities.size(); ++line) {
      EXPECT_GT(columns.at("E_" + flavour)[line], 0);
      EXPECT_GT(columns.at("ALPHA_" + flavour)[line], -1);
    }
  }
}

TEST(Lightcurve, TellsTheHeavySpeciesApart) {
  EXPECT_EQ(lightcurve_of(2, "0,1,9,10,2,9,10\n").at("L_NU_E_BAR")[0], 2);
  EXPECT_EQ(lightcurve_of(4, "0,1,9,10,2,9,10,3,9,10,4,9,10\n").at("L_NU_X_BAR")[0], 4);
  // As many muon neutrinos at 10 MeV as tau neutrinos at 30 MeV: 20 +- 10 MeV.
  const auto columns = lightcurve_of(6, "0,1,9,10,2,9,10,10,10,10,4,9,10,30,30,30,6,9,10\n");
  EXPECT_EQ(columns.at("L_NU_X")[0], 20);
  EXPECT_EQ(columns.at("E_NU_X")[0], 20);
  EXPECT_EQ(columns.at("ALPHA_NU_X")[0], 3);
  EXPECT_EQ(columns.at("L_NU_X_BAR")[0], 5);
  EXPECT_EQ(columns.at("L_NU_TAU")[0], 30);
}

TEST(Lightcurve, KeepsTheLaterOfRepeatedRowsAndNoPartOfOne) {
  const auto columns =
      lightcurve_of(1, "0,1,9,10\n0,2,9,10\n2000,3,9,10\n1000,4,9,10\n1500,5\n3000,6,9,1");
  EXPECT_EQ(columns.at("TIME"), (std::vector<double>{0, 1}));
  EXPECT_EQ(columns.at("L_NU_E"), (std::vector<double>{2, 4}));
}

TEST(Lightcurve, NeedsPhysicalUnitsAndRows) {
  EXPECT_TRUE(lightcurve_of(1, "0,1,9,10\n", geometric_units).empty());
  EXPECT_TRUE(lightcurve_of(1, "").empty());
}

}  // namespace
}  // namespace nuboltz::test
