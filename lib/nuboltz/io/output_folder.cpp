#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <iomanip>
#include <nuboltz/io/output_folder.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

namespace fs = std::filesystem;

bool is_output(const std::string& name) {
  const std::string prefix = "snapshot_";
  const std::size_t digits_end = name.find_first_not_of("0123456789", prefix.size());
  const bool is_snapshot = name.starts_with(prefix) && digits_end != std::string::npos &&
                           digits_end >= prefix.size() + 4 && name.substr(digits_end) == ".h5";
  return is_snapshot || name == "final.h5" || name == "bounce.h5" || name == "failed.h5" ||
         name == "history.csv" || name == "summary.json";
}

/// Without this, a crash of the machine could leave the new name on a file without its data.
void flush_to_disk(const std::string& path) {
  const int descriptor = open(path.c_str(), O_RDONLY);
  const int failure = descriptor < 0 || fsync(descriptor) != 0 ? errno : 0;
  close(descriptor);
  if (failure != 0 && failure != EINVAL) {
    throw Error(path, ": cannot be written: ", std::strerror(failure));
  }
}

}  // namespace

OutputFolder::OutputFolder(MPI_Comm comm, std::string path, bool overwrite)
    : path_(std::move(path)) {
  on_first_rank(comm, [&] {
    try {
      prepare(overwrite);
    } catch (const fs::filesystem_error& error) {
      throw InputError("-output: ", path_, " cannot serve as a folder: ", error.code().message());
    }
  });
}

void OutputFolder::prepare(bool overwrite) {
  fs::create_directories(path_);
  if (access(path_.c_str(), W_OK) != 0) {
    throw InputError("-output: ", path_, " cannot be written: ", std::strerror(errno));
  }
  std::vector<fs::path> earlier;
  for (const fs::directory_entry& entry : fs::directory_iterator(path_)) {
    if (is_output(entry.path().filename())) {
      earlier.push_back(entry.path());
    }
  }
  if (!earlier.empty() && !overwrite) {
    for (int number = 1; moved_to_.empty() || fs::exists(moved_to_); ++number) {
      moved_to_ = file(text("previous_", number));
    }
    fs::create_directory(moved_to_);
  }
  for (const fs::path& old : earlier) {
    if (overwrite) {
      fs::remove(old);
    } else {
      fs::rename(old, moved_to_ / old.filename());
    }
  }
}

std::string OutputFolder::file(const std::string& name) const { return fs::path(path_) / name; }

std::string OutputFolder::snapshot(Index number) const {
  return file(text("snapshot_", std::setfill('0'), std::setw(4), number, ".h5"));
}

void write_atomically(MPI_Comm comm, const std::string& path,
                      const std::function<void(const std::string&)>& write) {
  const std::string partial = path + ".partial";
  try {
    write(partial);
    on_first_rank(comm, [&] {
      flush_to_disk(partial);
      fs::rename(partial, path);
    });
  } catch (const Error&) {
    std::error_code ignored;
    fs::remove(partial, ignored);
    throw;
  }
}

}  // namespace nuboltz
