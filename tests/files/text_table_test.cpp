#include <helpers/checks.hpp>
#include <helpers/files.hpp>
#include <nuboltz/files/json.hpp>
#include <nuboltz/stars/profile.hpp>

namespace nuboltz::test {
namespace {

Background background_of(const std::string& contents) {
  const Scratch scratch;
  const Profile profile(scratch.write("profile.txt", contents), physical_units);
  return profile.background(Mesh(PETSC_COMM_SELF, {Coordinates::spherical, {{10, 20, 30}}}));
}

TEST(Profile, InterpolatesTheSameHoweverItIsSaved) {
  for (const char* contents :
       {"# star\nr_km density velocity\n10 1e12 -0.1\n30 1e8 -0.3\n",
        "A title\r\n\r\n# R_KM\tDensity\tvelocity\r\n30\t1D8\t-0.3\r\n10\t1.0D+12\t-.1\r\n",
        "velocity,r_km,note,density\n-0.1,10,7,1e12\n\n-0.3,30,8,1e8",
        "r_km;density;velocity\n10;1,0e12;-0,1\n30;1e8;-0,3\n"}) {
    const Background background = background_of(contents);
    EXPECT_NEAR(background.matter.at("density")[0] / 1e11, 1, 1e-13) << contents;
    EXPECT_NEAR(background.frames[1].velocity[0], -0.25, 1e-15) << contents;
  }
}

TEST(Profile, NamesTheLineOfAFault) {
  for (const char* third_line : {"20 nan 0", "20 1e9", "20 -1 0", "20 1e9 1", "20 1e9 fast"}) {
    const std::string contents =
        text("r_km density velocity\n10 1e12 0\n", third_line, "\n30 1 0\n");
    EXPECT_TRUE(is_refused([&] { background_of(contents); }, "line 3")) << third_line;
  }
  EXPECT_TRUE(is_refused([] { background_of("r_km density\n10 1\n30 1\n20 1\n"); }, "line 4"));
  EXPECT_TRUE(is_refused([] { background_of("height density\n10 1\n20 1\n"); }, "r_km"));
}

TEST(Json, EscapesTextAndWritesNoNaN) {
  const std::string written = Json().set("path", "a\"b\\c\n").set("value", NAN).str();
  EXPECT_TRUE(contains(written, R"("a\"b\\c\u000a")"));
  EXPECT_TRUE(contains(written, R"("value": null)"));
}

}  // namespace
}  // namespace nuboltz::test
