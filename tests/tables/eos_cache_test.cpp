#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <filesystem>
#include <helpers/checks.hpp>
#include <helpers/toy_eos.hpp>
#include <nuboltz/tables/eos_cache.hpp>
#include <nuboltz/tables/eos_transfer.hpp>

namespace nuboltz::test {
namespace {

class EosCache : public testing::Test {
 protected:
  /// Returns whether it had to tabulate. The table must be the same to the bit either way.
  bool load(const std::function<void()>& on_note = [] {}) {
    bool has_tabulated = false;
    said.clear();
    const EosData found = cached_eos_data(
        MPI_COMM_SELF, path,
        [&](MPI_Comm /*comm*/) {
          has_tabulated = true;
          return data;
        },
        [&](const std::string& line) {
          said += line + "\n";
          on_note();
        });
    EXPECT_EQ(eos_difference(found, data), 0);
    EXPECT_EQ(found.sound_speed_squared, data.sound_speed_squared);
    EXPECT_EQ(found.description, data.description);
    return has_tabulated;
  }

  Scratch scratch;
  std::string path = scratch.path("eos.bin");
  EosData data = toy_eos(2, 2, 2);
  std::string said;
};

TEST_F(EosCache, TabulatesOnce) {
  path = scratch.path("new/folder/eos.bin");
  data.matter.erase("x_triton");
  EXPECT_TRUE(load());
  EXPECT_EQ(said, "Tabulating the built-in equation of state, once, for " + path + ".\n");
  EXPECT_FALSE(load());
  EXPECT_EQ(said, "");
}

TEST_F(EosCache, NoticesEveryChangedOrMissingByte) {
  load();
  const std::string whole = contents_of(path);
  for (std::size_t byte = 0; byte < whole.size(); ++byte) {
    std::string changed = whole;
    changed[byte] = static_cast<char>(changed[byte] ^ (1 << byte % 8));
    ASSERT_FALSE(load_eos_bytes(scratch.write(text("changed", byte), changed))) << byte;
    std::filesystem::resize_file(path, whole.size() - 1 - byte);
    ASSERT_FALSE(load_eos_bytes(path)) << byte;
  }
  EXPECT_TRUE(load());
  EXPECT_TRUE(contains(said, "is damaged"));
  EXPECT_FALSE(load());
}

TEST_F(EosCache, ClearsWhatAnInterruptedWriterLeft) {
  const std::string partial = scratch.write("eos.bin.partial", "half");
  static_cast<void>(scratch.write("eos.bin.lock", ""));
  EXPECT_TRUE(load());
  EXPECT_FALSE(std::filesystem::exists(partial));
  EXPECT_FALSE(load());
}

TEST_F(EosCache, WaitsForAnotherWriterAndTakesItsTable) {
  const int other = open(scratch.write("eos.bin.lock", "").c_str(), O_RDWR);
  ASSERT_EQ(flock(other, LOCK_EX), 0);
  EXPECT_FALSE(load([&] {
    save_eos_bytes(data, path);
    close(other);
  }));
  EXPECT_TRUE(contains(said, "Waiting for another run"));
}

TEST_F(EosCache, GoesOnWithoutAFolderToWriteIn) {
  path = scratch.write("file", "") + "/eos.bin";
  EXPECT_TRUE(load());
  EXPECT_TRUE(contains(said, "is not cached"));
  path = "";
  EXPECT_TRUE(load());
  EXPECT_TRUE(contains(said, "Set NUBOLTZ_CACHE"));
}

TEST_F(EosCache, FindsItsFolderInTheEnvironment) {
  std::map<std::string, std::string> before;
  for (const char* variable : {"NUBOLTZ_CACHE", "XDG_CACHE_HOME", "HOME"}) {
    if (const char* value = std::getenv(variable)) {
      before[variable] = value;
    }
    setenv(variable, "", 1);
  }
  EXPECT_EQ(cache_folder(), "");
  for (const auto& [variable, folder] : {std::pair{"HOME", "/a/.cache/nuboltz"},
                                         {"XDG_CACHE_HOME", "/a/nuboltz"},
                                         {"NUBOLTZ_CACHE", "/a"}}) {
    setenv(variable, "/a", 1);
    EXPECT_EQ(cache_folder(), folder);
  }
  for (const char* variable : {"NUBOLTZ_CACHE", "XDG_CACHE_HOME", "HOME"}) {
    before.contains(variable) ? setenv(variable, before[variable].c_str(), 1) : unsetenv(variable);
  }
}

}  // namespace
}  // namespace nuboltz::test
