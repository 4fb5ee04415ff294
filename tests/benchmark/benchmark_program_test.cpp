#include <helpers/checks.hpp>
#include <helpers/programs.hpp>

namespace nuboltz::test {
namespace {

TEST(Bench, TimesEveryMethodAndMode) {
  const Outcome outcome =
      launch("nuboltz-bench",
             "-theta_bins 3,2 -phi_bins 1,3 -energy_bins 4 -relaxation_time 0.01 -seconds 0");
  EXPECT_EQ(outcome.exit_code, 0);
  for (const char* words :
       {"| Low-rank Jacobi |", "| Full LU |", "| msmg | 3 |", "| ssmg | 2 x 3 |", "| sssg | 3 |"}) {
    EXPECT_TRUE(contains(outcome.printed, words));
  }
}

TEST(Bench, ComparesOneCaseWithASavedTable) {
  const Scratch scratch;
  const std::string options = "-suite throughput -seconds 0 -case 3 -compare ";
  const Outcome outcome = launch(
      "nuboltz-bench", options + scratch.write("saved.md",
                                               "| Case | lowstorage | arkimex |\n|---|---|---|\n"
                                               "| The same in a moving sphere | 1 | 1 |\n"));
  EXPECT_EQ(outcome.exit_code, 0);
  for (const char* words : {"Gflop/s", "| The same in a moving sphere |", "arkimex over saved"}) {
    EXPECT_TRUE(contains(outcome.printed, words));
  }
  EXPECT_FALSE(contains(outcome.printed, "| Streaming |"));
  const Outcome refused = launch("nuboltz-bench", options + scratch.write("other.md", "words\n"));
  EXPECT_EQ(refused.exit_code, 2);
  EXPECT_TRUE(contains(refused.printed, "holds no table"));
}

}  // namespace
}  // namespace nuboltz::test
