#include <helpers/checks.hpp>
#include <helpers/files.hpp>
#include <nuboltz/setup/file_setups.hpp>
#include <nuboltz/simulation/evolution.hpp>

namespace nuboltz::test {
namespace {

TEST(StateWriter, NamesTheFieldAndCellOfAValueThatIsNotFinite) {
  const Scratch scratch;
  small_star(4).write(scratch.path("star.h5"));
  const auto setup = state_file_setup(scratch.path("star.h5"), physical_units);
  Evolution evolution(PETSC_COMM_SELF, *setup, {});
  Snapshot snapshot = evolution.snapshot();
  EXPECT_EQ(write_state(scratch.path("good.h5"), snapshot), "");

  snapshot.extras.push_back({"/sources/mine", "1", {2}, {0, 0, 0, 0, 0, NAN, 0, 0}});
  const std::string words = write_state(scratch.path("bad.h5"), snapshot);
  EXPECT_TRUE(contains(words, "/sources/mine is NaN in cell 2 (r = "));
  EXPECT_TRUE(contains(words, "entry [1]"));
}

}  // namespace
}  // namespace nuboltz::test
