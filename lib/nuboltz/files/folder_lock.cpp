#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <fstream>
#include <nuboltz/files/folder_lock.hpp>
#include <nuboltz/support/error.hpp>
#include <thread>

namespace nuboltz {
namespace {

std::string on_this_machine() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return text(" on ", name.data());
}

std::string this_process() { return text("process ", getpid(), on_this_machine()); }

std::string holder_of(const std::filesystem::path& lock) {
  std::string line;
  std::getline(std::ifstream(lock), line);
  return line;
}

/// Opening the file makes a network file system ask its server.
std::filesystem::file_time_type renewal_time(const std::filesystem::path& lock) {
  const std::ifstream opened(lock);
  std::error_code missing;
  return std::filesystem::last_write_time(lock, missing);
}

bool still_names(const std::filesystem::path& path, int descriptor) {
  struct stat named {};
  struct stat opened {};
  return stat(path.c_str(), &named) == 0 && fstat(descriptor, &opened) == 0 &&
         named.st_ino == opened.st_ino;
}

}  // namespace

FolderLock::FolderLock(const std::filesystem::path& folder, const Method& method)
    : path_(folder / ".nuboltz.lock"), method_(method) {
  try {
    claim(open_locked());
    renewals_ = std::async(std::launch::async, [this, released = release_.get_future()] {
      while (released.wait_for(method_.beat) == std::future_status::timeout) {
        futimens(descriptor_, nullptr);
      }
    });
  } catch (...) {
    close(descriptor_);
    throw;
  }
}

FolderLock::~FolderLock() {
  release_.set_value();
  renewals_.wait();
  if (still_names(path_, descriptor_)) {
    unlink(path_.c_str());
  }
  close(descriptor_);
}

bool FolderLock::open_locked() {
  while (true) {
    descriptor_ = open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (descriptor_ < 0) {
      fail_to_write();
    }
    const bool has_flock = method_.lock(descriptor_, LOCK_EX | LOCK_NB) == 0;
    if (!has_flock && errno == EWOULDBLOCK) {
      refuse();
    }
    // A holder that has just ended has taken its file away.
    if (still_names(path_, descriptor_)) {
      return has_flock;
    }
    close(descriptor_);
  }
}

bool FolderLock::is_alive(const std::string& holder, bool has_flock) const {
  if (holder.ends_with(on_this_machine())) {
    std::string word;
    pid_t process = 0;
    std::istringstream(holder) >> word >> process;
    return !has_flock && process > 0 && (kill(process, 0) == 0 || errno == EPERM);
  }
  // The clocks of two machines may differ, so only a change of the time counts.
  constexpr int beats = 10;
  const auto first = renewal_time(path_);
  for (int beat = 0; beat < beats && renewal_time(path_) == first; ++beat) {
    std::this_thread::sleep_for(method_.beat);
  }
  return renewal_time(path_) != first;
}

void FolderLock::claim(bool has_flock) {
  stale_holder_ = holder_of(path_);
  if (!stale_holder_.empty() && is_alive(stale_holder_, has_flock)) {
    refuse(text(". If that process is no run, delete ", path_.string()));
  }
  const std::string line = this_process() + '\n';
  if (pwrite(descriptor_, line.data(), line.size(), 0) != std::ssize(line) ||
      ftruncate(descriptor_, std::ssize(line)) != 0) {
    if (has_flock && (errno == ENOSPC || errno == EDQUOT)) {
      return;  // flock alone has to do, as -overwrite may yet make room.
    }
    fail_to_write();
  }
  fdatasync(descriptor_);
  // Of two that start at once without flock, the later one to write has the folder.
  if (!has_flock) {
    std::this_thread::sleep_for(method_.beat);
  }
  if (holder_of(path_) != this_process()) {
    refuse();
  }
}

void FolderLock::refuse(const std::string& advice) const {
  const std::string holder = holder_of(path_);
  throw InputError("-output: ", path_.parent_path().string(), " is locked, as it is in use by ",
                   "another run", holder.empty() ? "" : " (" + holder + ")",
                   "; wait for its end, or choose another folder", advice);
}

void FolderLock::fail_to_write() const {
  const std::string cause = std::strerror(errno);
  throw InputError("-output: ", path_.string(), " cannot be written: ", cause);
}

}  // namespace nuboltz
