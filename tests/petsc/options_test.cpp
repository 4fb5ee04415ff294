#include <helpers/checks.hpp>
#include <helpers/files.hpp>
#include <nuboltz/petsc/command_line.hpp>
#include <nuboltz/petsc/options.hpp>
#include <nuboltz/petsc/scoped_options.hpp>

namespace nuboltz::test {
namespace {

TEST(Options, ReadsListsAndDefaults) {
  const ScopedOptions given("-cells 4,5 -lower -1.5,2e1");
  Options options;
  EXPECT_EQ(options.integers({"-cells", "", ""}, positive), (std::vector<Index>{4, 5}));
  EXPECT_EQ(options.reals({"-lower", "", ""}, any_finite), (std::vector<double>{-1.5, 20}));
  EXPECT_EQ(options.real({"-absent", "", ""}, positive, 3), 3);
}

TEST(Options, RefusesWhatPetscWouldAccept) {
  for (const char* value : {"nan", "", "4294967297", "2.5", "0", "1,2", "3x"}) {
    const ScopedOptions given(text("-count ", value));
    EXPECT_TRUE(is_refused(
        [] {
          Options().integer({"-count", "", ""}, {1, 100});
        },
        "-count"))
        << value;
  }
}

TEST(OptionsFile, StandsInItsPlaceAmongTheArguments) {
  const Scratch scratch;
  const std::string path =
      scratch.write("a.opts", "\xEF\xBB\xBF# title\r\n-b 2 # why\r\n\r\n-c\t\"x y\"\r\n");
  EXPECT_EQ(expand_options_files({"-a", "1", "-options_file", path, "-b", "-3"}),
            (std::vector<std::string>{"-a", "1", "-b", "2", "-c", "x y", "-b", "-3"}));
}

TEST(OptionsFile, RefusesAStrayWordAndALoop) {
  const Scratch scratch;
  const auto read = [&](const std::string& contents) {
    return [&, contents] {
      expand_options_files({"-options_file", scratch.write("a.opts", contents)});
    };
  };
  EXPECT_TRUE(is_refused(read("-a 1\n-mesh_cells 4 8\n"), "line 2"));
  EXPECT_TRUE(is_refused(read("-options_file " + scratch.path("a.opts")), "a.opts"));
}

}  // namespace
}  // namespace nuboltz::test
