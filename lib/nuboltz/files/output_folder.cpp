#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <iomanip>
#include <nuboltz/files/hdf5_reader.hpp>
#include <nuboltz/files/output_folder.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

namespace fs = std::filesystem;

bool is_output(const fs::path& path) {
  constexpr std::array names{"history.csv", "summary.json", "snapshots.xmf", "lightcurve.txt"};
  const bool is_side_folder =
      path.filename() == "xdmf" && fs::exists(path.parent_path() / "snapshots.xmf");
  return is_state_name(path) || is_side_folder || std::ranges::count(names, path.filename()) > 0;
}

enum class Fate { stays, copied, goes };

/// A file that is copied stays until the run has something newer in its place.
Fate fate_of(const fs::path& path, const std::optional<OutputFolder::Origin>& origin) {
  if (origin && origin->is_own_folder && is_state_name(path) && path.stem() != "final" &&
      path.stem() != "failed") {
    try {
      const double step =
          hdf5::Reader(path).number_attribute("/", "step").value_or(Range::unbounded);
      return step <= static_cast<double>(origin->step) ? Fate::stays : Fate::goes;
    } catch (const InputError&) {
      return Fate::goes;
    }
  }
  if (origin && origin->is_own_folder && !is_state_name(path)) {
    return path.stem() == "snapshots" || path.stem() == "xdmf" ? Fate::stays : Fate::copied;
  }
  return origin && fs::equivalent(path, origin->snapshot) ? Fate::copied : Fate::goes;
}

/// The run replaces its files and never writes into them, so a second name serves as a copy.
void link_or_copy(const fs::path& from, const fs::path& to) {
  std::error_code error;
  fs::create_hard_link(from, to, error);
  if (error) {
    fs::copy_file(from, to);
  }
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

OutputFolder::OutputFolder(MPI_Comm comm, std::string path, bool overwrite,
                           const std::optional<Origin>& origin)
    : path_(std::move(path)) {
  on_first_rank(comm, [&] {
    try {
      prepare(overwrite, origin);
    } catch (const fs::filesystem_error& error) {
      throw InputError("-output: ", path_, " cannot serve as a folder: ", error.code().message());
    }
  });
}

void OutputFolder::prepare(bool overwrite, const std::optional<Origin>& origin) {
  fs::create_directories(path_);
  if (access(path_.c_str(), W_OK) != 0) {
    throw InputError("-output: ", path_, " cannot be written: ", std::strerror(errno));
  }
  std::vector<std::pair<fs::path, Fate>> earlier;
  for (const fs::path& path : fs::directory_iterator(path_)) {
    if (const Fate fate = is_output(path) ? fate_of(path, origin) : Fate::stays;
        fate != Fate::stays) {
      earlier.emplace_back(path, fate);
    }
  }
  const bool is_newest =
      origin && origin->is_own_folder && !origin->has_later_rows &&
      std::ranges::none_of(earlier, [](const auto& file) { return is_state_name(file.first); });
  if (!earlier.empty() && !overwrite && !is_newest) {
    for (int number = 1; moved_to_.empty() || fs::exists(moved_to_); ++number) {
      moved_to_ = file(text("previous_", number));
    }
    fs::create_directory(moved_to_);
  }
  for (const auto& [old, fate] : earlier) {
    if (fate == Fate::goes && overwrite) {
      fs::remove_all(old);
    } else if (fate == Fate::goes) {
      fs::rename(old, moved_to_ / old.filename());
    } else if (!moved_to_.empty()) {
      link_or_copy(old, moved_to_ / old.filename());
    }
  }
}

bool is_state_name(const fs::path& path) {
  const std::string stem = path.stem();
  return path.extension() == ".h5" &&
         (snapshot_number(stem) || stem == "final" || stem == "bounce" || stem == "failed");
}

std::optional<double> snapshot_number(const std::string& stem) {
  const std::string prefix = "snapshot_";
  const bool is_numbered = stem.starts_with(prefix) && stem.size() >= prefix.size() + 4 &&
                           stem.find_first_not_of("0123456789", prefix.size()) == std::string::npos;
  return is_numbered ? parse_number(stem.substr(prefix.size())) : std::nullopt;
}

std::string OutputFolder::file(const std::string& name) const { return fs::path(path_) / name; }

std::string OutputFolder::snapshot(Index number) const {
  return file(text("snapshot_", std::setfill('0'), std::setw(4), number, ".h5"));
}

void require_disk_room(const std::string& path, [[maybe_unused]] double bytes) {
  const int descriptor = open(path.c_str(), O_WRONLY | O_CREAT, 0666);
  int failure = descriptor < 0 ? errno : 0;
#ifdef __linux__
  if (failure == 0 && fallocate(descriptor, 0, 0, static_cast<off_t>(bytes)) != 0) {
    failure = errno == ENOSPC || errno == EFBIG || errno == EDQUOT ? errno : 0;
  }
#endif
  close(descriptor);
  if (failure != 0) {
    throw Error(path, ": cannot be written: ", std::strerror(failure));
  }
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
