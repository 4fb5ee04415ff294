#include <helpers/checks.hpp>
#include <helpers/files.hpp>
#include <helpers/random.hpp>
#include <nuboltz/support/text_file.hpp>

namespace nuboltz::test {
namespace {

TEST(Text, NumbersAreReadWholeAndFinite) {
  EXPECT_EQ(parse_number("1.5D+02"), 150);
  EXPECT_EQ(parse_number("+.5"), 0.5);
  for (const char* word : {"", "nan", "inf", "1e999", "1.5km", "1 2", "--1", "0x10"}) {
    EXPECT_FALSE(parse_number(word)) << word;
  }
}

TEST(Text, ExactTextReadsBack) {
  Random random(1);
  for (int trial = 0; trial < 100; ++trial) {
    const double value = random.log_between(1e-300, 1e300);
    EXPECT_EQ(parse_number(exact_text(value)), value);
  }
}

TEST(Text, NearestSpellingCountsEdits) {
  const Spelling nearest = nearest_spelling("kitten", {"mesh", "sitting", "bittersweet"});
  EXPECT_EQ(nearest.word, "sitting");
  EXPECT_EQ(nearest.edits, 3);
}

TEST(TextFile, EncodingsAndLineEndingsDoNotMatter) {
  using std::string_literals::operator""s;
  const Scratch scratch;
  for (const std::string& contents :
       {"a b\nc\n"s, "a b\r\nc"s, "a b\rc\r"s, "\xEF\xBB\xBF"s + "a\xC2\xA0" + "b\nc\n",
        "\xFF\xFE"s + "a\0 \0b\0\n\0c\0"s, "\xFE\xFF\0a\0 \0b\0\n\0c"s}) {
    EXPECT_EQ(read_text_lines(scratch.write("file", contents)),
              (std::vector<std::string>{"a b", "c"}));
  }
}

TEST(TextFile, RefusesWhatIsNoTextFile) {
  const Scratch scratch;
  EXPECT_TRUE(is_refused([&] { read_text_lines(scratch.path("absent")); }, "absent"));
  EXPECT_TRUE(is_refused([&] { read_text_lines(scratch.path("")); }, scratch.path("")));
  small_star(4).write(scratch.path("state.h5"));
  EXPECT_TRUE(is_refused([&] { read_text_lines(scratch.path("state.h5")); }, "text"));
}

}  // namespace
}  // namespace nuboltz::test
