#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <map>
#include <nuboltz/files/hdf5_reader.hpp>
#include <nuboltz/files/output_folder.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

namespace fs = std::filesystem;

/// A file that is copied stays until the run has something newer in its place.
enum class Fate { stays, copied, moved, deleted };

/// Whether a state file of a run belongs to its past at this origin.
bool precedes(const fs::path& path, const OutputFolder::Origin& origin) {
  if (path.stem() == "final" || path.stem() == "failed" ||
      snapshot_number(path.stem()) >= static_cast<double>(origin.next_number)) {
    return false;
  }
  try {
    return hdf5::Reader(path).number_attribute("/", "step").value_or(Range::unbounded) <=
           static_cast<double>(origin.step);
  } catch (const InputError&) {
    return false;
  }
}

/// Of a file that has the name of an output.
Fate fate_of(const fs::path& path, bool overwrite,
             const std::optional<OutputFolder::Origin>& origin) {
  const bool goes_on = origin && origin->is_own_folder;
  if (goes_on && is_state_name(path) && precedes(path, *origin)) {
    return Fate::stays;
  }
  std::error_code dangling;
  if (origin && fs::equivalent(path, origin->snapshot, dangling)) {
    return Fate::copied;
  }
  if (!is_written_by_run(path)) {
    return Fate::moved;
  }
  if (goes_on && !is_state_name(path)) {
    return path.filename() == xdmf_name ? Fate::stays : Fate::copied;
  }
  return overwrite ? Fate::deleted : Fate::moved;
}

/// The files that do not simply stay, among them those that a killed run left unfinished.
std::map<fs::path, Fate> fates_in(const fs::path& folder, bool overwrite,
                                  const std::optional<OutputFolder::Origin>& origin) {
  std::map<fs::path, Fate> fates;
  const auto visit = [&](const fs::path& place, bool (*has_name)(const fs::path&)) {
    for (const fs::path& path : fs::directory_iterator(place)) {
      if (has_name(path)) {
        fates[path] = fate_of(path, overwrite, origin);
      } else if (path.extension() == partial_ending && has_name(path.stem())) {
        fates[path] = fs::is_regular_file(path) ? Fate::deleted : Fate::moved;
      }
    }
  };
  visit(folder, is_output_name);
  if (const fs::path side = folder / side_folder; fs::is_directory(side)) {
    visit(side, is_side_name);
    // The side files of a run that goes on follow its snapshots by themselves.
    std::erase_if(fates, [&](const auto& file) {
      return origin && origin->is_own_folder && file.first.parent_path() == side &&
             is_side_name(file.first) && is_written_by_run(file.first);
    });
  } else if (fs::exists(fs::symlink_status(side))) {
    fates[side] = Fate::moved;
  }
  std::erase_if(fates, [](const auto& file) { return file.second == Fate::stays; });
  return fates;
}

fs::path new_previous_folder(const fs::path& folder) {
  for (int number = 1;; ++number) {
    fs::path path = folder / text("previous_", number);
    if (!fs::exists(fs::symlink_status(path))) {
      fs::create_directory(path);
      return path;
    }
  }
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

OutputFolder::OutputFolder(MPI_Comm comm, std::string path) : comm_(comm), path_(std::move(path)) {
  on_folder([&] {
    fs::create_directories(path_);
    if (access(path_.c_str(), W_OK) != 0) {
      throw InputError("-output: ", path_, " cannot be written: ", std::strerror(errno));
    }
    if (const std::string& holder = lock_.emplace(path_).stale_holder(); !holder.empty()) {
      notes_.push_back(text("an earlier run in ", path_, " was killed (", holder,
                            "); its lock has been taken over"));
    }
  });
}

void OutputFolder::on_folder(const std::function<void()>& work) const {
  on_first_rank(comm_, [&] {
    try {
      work();
    } catch (const fs::filesystem_error& error) {
      throw InputError("-output: ", path_, " cannot serve as a folder: ", error.code().message());
    }
  });
}

void OutputFolder::clear(bool overwrite, const std::optional<Origin>& origin) {
  on_folder([&] { put_away(overwrite, origin); });
}

void OutputFolder::put_away(bool overwrite, const std::optional<Origin>& origin) {
  const std::map<fs::path, Fate> fates = fates_in(path_, overwrite, origin);
  const bool goes_on = origin && origin->is_own_folder;
  const bool needs_room = std::ranges::any_of(fates, [&](const auto& file) {
    // Text files need no copy if the run only adds to them.
    return file.second == Fate::moved || (file.second == Fate::copied && !overwrite &&
                                          (is_state_name(file.first) || origin->has_later_rows));
  });
  const fs::path previous = needs_room ? new_previous_folder(path_) : "";
  for (const auto& [old, fate] : fates) {
    if (fate == Fate::deleted) {
      fs::remove(old);
    } else if (fate == Fate::moved || (needs_room && !overwrite)) {
      const fs::path kept = previous / old.lexically_relative(path_);
      fs::create_directories(kept.parent_path());
      fate == Fate::moved ? fs::rename(old, kept) : link_or_copy(old, kept);
    }
  }
  if (needs_room) {
    const char* words = goes_on ? "the files that this run replaces are kept in "
                                : "an earlier run's files have been moved to ";
    notes_.push_back(
        text(overwrite ? "files that have the name of an output, but that no run wrote, have been "
                         "moved to "
                       : words,
             previous.string()));
  }
}

std::string OutputFolder::file(const std::string& name) const { return fs::path(path_) / name; }

std::string OutputFolder::snapshot(Index number) const {
  return file(snapshot_stem(number) + ".h5");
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
  const std::string partial = path + partial_ending;
  try {
    write(partial);
    on_first_rank(comm, [&] {
      flush_to_disk(partial);
      fs::rename(partial, path);
    });
  } catch (const std::exception&) {
    std::error_code ignored;
    fs::remove(partial, ignored);
    throw;
  }
}

}  // namespace nuboltz
