#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <filesystem>
#include <nuboltz/eos/builtin_eos.hpp>
#include <nuboltz/files/output_folder.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/stopwatch.hpp>
#include <nuboltz/tables/eos_cache.hpp>
#include <nuboltz/tables/eos_reader.hpp>
#include <nuboltz/tables/eos_transfer.hpp>
#include <thread>

namespace nuboltz {
namespace {

using CacheNotes = std::function<void(const std::string&)>;

/// Lets one run at a time tabulate. The system releases it however the process ends. It only saves
/// work, so where it cannot be had the run goes on without.
class CacheLock {
 public:
  CacheLock(const std::string& path, const CacheNotes& say)
      : descriptor_(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666)) {
    if (!is_held_elsewhere()) {
      return;
    }
    say("Waiting for another run to tabulate the equation of state; it holds " + path + ".");
    constexpr double patience = 600;  // [s]
    const Stopwatch watch;
    while (is_held_elsewhere() && watch.seconds() < patience) {
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }
  }
  ~CacheLock() { close(descriptor_); }
  CacheLock(const CacheLock&) = delete;
  CacheLock& operator=(const CacheLock&) = delete;

 private:
  /// Takes the lock if it is free.
  [[nodiscard]] bool is_held_elsewhere() const {
    return flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  }

  int descriptor_;
};

/// If there is no table, the caller is left with the lock and must make it.
std::optional<EosData> look_in_cache(const std::filesystem::path& path,
                                     std::optional<CacheLock>& lock, const CacheNotes& say) {
  if (path.empty()) {
    say("Tabulating the built-in equation of state. Set NUBOLTZ_CACHE to a folder to keep it.");
    return std::nullopt;
  }
  if (std::optional<EosData> data = load_eos_bytes(path)) {
    return data;
  }
  std::error_code ignored;
  std::filesystem::create_directories(path.parent_path(), ignored);
  lock.emplace(path.string() + ".lock", say);
  if (std::optional<EosData> data = load_eos_bytes(path)) {
    return data;
  }
  if (std::filesystem::exists(path, ignored)) {
    say("Note: " + path.string() + " is damaged or unreadable, and is made anew.");
  }
  say("Tabulating the built-in equation of state, once, for " + path.string() + ".");
  return std::nullopt;
}

void store_in_cache(const EosData& data, const std::string& path, const CacheNotes& say) {
  try {
    write_atomically(MPI_COMM_SELF, path,
                     [&](const std::string& partial) { save_eos_bytes(data, partial); });
  } catch (const Error& error) {
    say(text("Note: the equation of state is not cached (", error.what(),
             "). Set NUBOLTZ_CACHE to a folder that can be written."));
  }
}

}  // namespace

std::string cache_folder() {
  for (const auto& [variable, below] : {std::pair{"NUBOLTZ_CACHE", ""},
                                        {"XDG_CACHE_HOME", "/nuboltz"},
                                        {"HOME", "/.cache/nuboltz"}}) {
    if (const char* value = std::getenv(variable); value != nullptr && *value != '\0') {
      return text(value, below);
    }
  }
  return "";
}

EosData cached_eos_data(MPI_Comm comm, const std::string& path,
                        const std::function<EosData(MPI_Comm)>& tabulate, const CacheNotes& say) {
  std::optional<CacheLock> lock;
  std::optional<EosData> cached;
  on_first_rank(comm, [&] { cached = look_in_cache(path, lock, say); });
  if (reduced(comm, cached ? 1 : 0, MPI_MAX) > 0) {
    lock.reset();
    EosData data = std::move(cached).value_or(EosData());
    broadcast_eos(comm, data);
    return data;
  }
  EosData data = tabulate(comm);
  on_first_rank(comm, [&] {
    if (!path.empty()) {
      store_in_cache(data, path, say);
    }
  });
  return data;
}

EosData load_eos_data(MPI_Comm comm, const std::string& path_or_empty) {
  if (!path_or_empty.empty()) {
    return read_eos(comm, path_or_empty);
  }
  const std::string folder = cache_folder();
  return cached_eos_data(
      comm, folder.empty() ? "" : text(folder, "/builtin_eos_", builtin_eos_version, ".bin"),
      builtin_eos_data, [](const std::string& line) { print_line(MPI_COMM_SELF, line); });
}

std::unique_ptr<EosTable> load_eos(MPI_Comm comm, const std::string& path_or_empty) {
  // The built-in table is small, and all ranks help to make it.
  EosData builtin = path_or_empty.empty() ? load_eos_data(comm, "") : EosData();
  return EosTable::shared(comm, [&] {
    return path_or_empty.empty() ? std::move(builtin) : read_eos(MPI_COMM_SELF, path_or_empty);
  });
}

}  // namespace nuboltz
