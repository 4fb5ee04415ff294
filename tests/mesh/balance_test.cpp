#include <gtest/gtest.h>

#include <nuboltz/mesh/balance.hpp>

namespace nuboltz::test {
namespace {

TEST(Balance, CutsWhereTheCostsAreEqual) {
  EXPECT_EQ(equal_runs(std::vector{3.0, 3.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0}, 2),
            (std::vector<Index>{2, 6}));
  EXPECT_EQ(equal_runs(std::vector(9, 1.0), 3), (std::vector<Index>{3, 3, 3}));
}

TEST(Balance, LeavesNoRankEmpty) {
  EXPECT_EQ(equal_runs(std::vector{100.0, 1.0, 1.0}, 3), (std::vector<Index>{1, 1, 1}));
  EXPECT_EQ(equal_runs(std::vector{1.0, 1.0, 1.0, 100.0}, 3), (std::vector<Index>{2, 1, 1}));
  EXPECT_EQ(equal_runs(std::vector(4, 0.0), 2), (std::vector<Index>{1, 3}));
}

}  // namespace
}  // namespace nuboltz::test
