#pragma once

#include <sys/file.h>

#include <chrono>
#include <filesystem>
#include <future>
#include <string>

namespace nuboltz {

/// Keeps other processes from writing into a folder, for as long as it lives.
///
/// The file `.nuboltz.lock` is held with flock, which ends with the process. As flock is missing on
/// some file systems, and on others does not reach across machines, the file also names its holder,
/// who keeps renewing its time.
class FolderLock {
 public:
  struct Method {
    int (*lock)(int descriptor, int operation);
    std::chrono::milliseconds beat;  ///< The time between renewals. Ten missed ones end a claim.
  };

  /// Throws InputError if a living process holds the folder, or if it cannot be written.
  explicit FolderLock(const std::filesystem::path& folder,
                      const Method& method = {flock, std::chrono::seconds(1)});
  ~FolderLock();
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

  /// "process 12 on node3", if a holder that has died left the lock behind.
  [[nodiscard]] const std::string& stale_holder() const { return stale_holder_; }

 private:
  /// Returns whether flock works here.
  bool open_locked();
  [[nodiscard]] bool is_alive(const std::string& holder, bool has_flock) const;
  void claim(bool has_flock);
  [[noreturn]] void refuse(const std::string& advice = "") const;
  [[noreturn]] void fail_to_write() const;

  std::filesystem::path path_;
  Method method_;
  int descriptor_ = -1;
  std::string stale_holder_;
  std::promise<void> release_;
  std::future<void> renewals_;
};

}  // namespace nuboltz
