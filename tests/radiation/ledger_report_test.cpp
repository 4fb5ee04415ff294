#include <helpers/checks.hpp>
#include <nuboltz/radiation/ledger_report.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz::test {
namespace {

TEST(LedgerReport, CountsEveryNeutrinoThatASpeciesStandsFor) {
  const MomentumGrid momentum{
      3, EnergyGrid(uniform_faces(0, 50, 2)),
      DirectionGrid(uniform_faces(0, constants::pi, 2), uniform_faces(0, 2 * constants::pi, 1), 0)};
  Posting held{"in_domain", Posting::Kind::held, {}};
  for (Index species = 0; const double number : {100, 10, 1}) {
    held.amounts[species][number_entry] = number;
    held.amounts[species++][energy_entry] = 2 * number;
  }
  History::Row row;
  append_ledger(momentum, {held}, row);
  const std::map<std::string, double> totals(row.begin(), row.end());
  EXPECT_EQ(totals.at("number_in_domain"), 114);
  EXPECT_EQ(totals.at("lepton_number_in_domain"), 90);
  EXPECT_EQ(totals.at("energy_in_domain"), 228);
}

}  // namespace
}  // namespace nuboltz::test
