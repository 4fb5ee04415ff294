#include <unistd.h>

#include <cerrno>
#include <helpers/checks.hpp>
#include <helpers/files.hpp>
#include <nuboltz/files/folder_lock.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz::test {
namespace {

int missing_flock(int /*descriptor*/, int /*operation*/) {
  errno = ENOSYS;
  return -1;
}

/// As on a file system whose locks do not reach other machines.
int local_flock(int /*descriptor*/, int /*operation*/) { return 0; }

constexpr std::chrono::milliseconds short_beat(40);

TEST(FolderLock, AdmitsOneHolderWithOrWithoutFlock) {
  for (const FolderLock::Method method :
       {FolderLock::Method{flock, short_beat}, FolderLock::Method{missing_flock, short_beat}}) {
    const Scratch scratch;
    {
      const FolderLock first(scratch.path(""), method);
      EXPECT_THROW(FolderLock(scratch.path(""), method), InputError);
      EXPECT_TRUE(contains(contents_of(scratch.path(".nuboltz.lock")), text(getpid())));
    }
    EXPECT_TRUE(std::filesystem::is_empty(scratch.path("")));
    EXPECT_EQ(FolderLock(scratch.path(""), method).stale_holder(), "");
  }
}

TEST(FolderLock, TakesOverFromADeadProcessWithoutFlock) {
  const Scratch scratch;
  std::array<char, 256> machine{};
  gethostname(machine.data(), machine.size() - 1);
  const std::string dead = text("process 2000000000 on ", machine.data());
  const std::string path = scratch.write(".nuboltz.lock", dead + "\n");
  EXPECT_EQ(FolderLock(scratch.path(""), {missing_flock, short_beat}).stale_holder(), dead);
  EXPECT_FALSE(std::filesystem::exists(path));
}

TEST(FolderLock, TellsByItsRenewalsWhetherAnotherMachinesHolderLives) {
  const Scratch scratch;
  const FolderLock::Method method{local_flock, short_beat};
  const std::string remote = "process 7 on another-node";
  {
    const FolderLock renewing(scratch.path(""), method);
    EXPECT_EQ(contents_of(scratch.write(".nuboltz.lock", remote)), remote);
    EXPECT_THROW(FolderLock(scratch.path(""), method), InputError);
  }
  EXPECT_EQ(contents_of(scratch.write(".nuboltz.lock", remote)), remote);
  EXPECT_EQ(FolderLock(scratch.path(""), method).stale_holder(), remote);
}

}  // namespace
}  // namespace nuboltz::test
