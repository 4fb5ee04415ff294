#include <helpers/checks.hpp>
#include <helpers/programs.hpp>
#include <helpers/toy_eos.hpp>

namespace nuboltz::test {
namespace {

class TableProgram : public testing::Test {
 protected:
  /// A PyCompOSE table of an ideal gas on uneven axes, without composition.
  [[nodiscard]] std::string ideal_gas() const {
    UserFile file{{},
                  {{"/nb", row({1e-8, 1e-7, 1e-2})},
                   {"/yq", row({0.1, 0.5})},
                   {"/t", row({1, 10})},
                   {"/mn", row({931.49410242})}}};
    for (const auto& [name, value] : {std::pair{"/Q1", 1.0},
                                      {"/Q2", 1},
                                      {"/Q3", 0},
                                      {"/Q4", 0},
                                      {"/Q5", 0.01},
                                      {"/Q7", 0.01}}) {
      file.datasets[name] = filled({3, 2, 2}, value);
    }
    file.write(scratch.path("gas.h5"));
    return " -eos_table " + scratch.path("gas.h5");
  }

  [[nodiscard]] Outcome make(const std::string& arguments, int ranks = 1) const {
    return launch("nuboltz-table", text("-output ", output, " ", arguments), ranks);
  }

  Scratch scratch;
  std::string output = scratch.path("table.h5");
};

TEST_F(TableProgram, WritesTheBuiltInEosAndTheSameRatesOnAnyRanks) {
  const Outcome eos = make("-make eos -density_points 12 -temperature_points 8 -ye_points 4");
  ASSERT_EQ(eos.exit_code, 0) << eos.printed;
  EXPECT_EQ(loaded_file(output).datasets.at("/Xh").shape, (hdf5::Shape{4, 8, 12}));

  const std::string rates =
      text("-make opacity -eos_table ", std::exchange(output, scratch.path("rates.h5")),
           " -overwrite -energy_bins 5 -density_points 9 -temperature_points 5 ",
           "-ye_points 3 -eta_points 3");
  ASSERT_EQ(make(rates).exit_code, 0);
  UserFile alone = loaded_file(output);
  ASSERT_EQ(make(rates, 2).exit_code, 0);
  const UserFile shared = loaded_file(output);
  EXPECT_EQ(shared.datasets.at("/epannihil_phi1").shape, (hdf5::Shape{2, 5, 3, 5, 3, 5}));
  alone.datasets.erase("/timestamp");
  for (const auto& [name, dataset] : alone.datasets) {
    EXPECT_TRUE(dataset.values == shared.datasets.at(name).values) << name;
  }
}

TEST_F(TableProgram, ConvertsATableToEvenAxesAndKeepsAnExistingFile) {
  const Outcome outcome = make("-make eos" + ideal_gas());
  ASSERT_EQ(outcome.exit_code, 0) << outcome.printed;
  EXPECT_TRUE(contains(outcome.printed, "lacks the composition for /Xn"));
  EXPECT_NEAR(read_dataset(output, "/logrho")[1], std::log10(1.66053906660e10), 1e-12);
  EXPECT_NEAR(read_dataset(output, "/logpress")[1], std::log10(1.602176634e28), 1e-12);

  const std::string before = contents_of(output);
  const Outcome again = make("-make eos -ye_points 3" + ideal_gas());
  EXPECT_EQ(again.exit_code, 2);
  EXPECT_TRUE(contains(again.printed, "exists; -overwrite replaces it"));
  EXPECT_TRUE(contents_of(output) == before);
}

TEST_F(TableProgram, RefusesBadInput) {
  for (const auto& [options, words] : std::vector<std::pair<std::string, std::string>>{
           {"", "-make: is missing"},
           {"-make eos -species 3", "-species: nothing in this run reads it"},
           {"-make eos -temperature_max 11", "-temperature_max: got 11, expected a number from 1"},
           {"-make eos -ye_min 0.4 -ye_max 0.2", "expected it to increase"},
           {"-make eos -output " + scratch.path("absent/eos.h5"), "-output: cannot write in"},
           {"-make opacity -ye_points 100000 -density_points 100000", "more than the memory"},
           {"-make opacity", "the rates need the composition"}}) {
    const Outcome outcome = make(options + ideal_gas());
    EXPECT_EQ(outcome.exit_code, 2) << options;
    EXPECT_TRUE(contains(outcome.printed, words));
  }
  EXPECT_TRUE(contains(launch("nuboltz-table", "-help").printed, "-eta_points"));
}

}  // namespace
}  // namespace nuboltz::test
