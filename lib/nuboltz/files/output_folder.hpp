#pragma once

#include <mpi.h>

#include <filesystem>
#include <functional>
#include <nuboltz/support/types.hpp>
#include <optional>
#include <string>

namespace nuboltz {

/// The folder that receives a run's files.
class OutputFolder {
 public:
  /// The snapshot from which a run goes on.
  struct Origin {
    std::string snapshot;
    Index step;
    bool is_own_folder;   ///< Whether this folder holds the run that wrote it.
    bool has_later_rows;  ///< Whether its history goes on past the snapshot.
  };

  /// Creates the folder. An earlier run's files there are moved to a new subfolder previous_N, or
  /// deleted if `overwrite` is set. A run that goes on keeps its origin, and its snapshots until
  /// then. Throws InputError if the folder cannot be written. Collective.
  OutputFolder(MPI_Comm comm, std::string path, bool overwrite,
               const std::optional<Origin>& origin = {});

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string file(const std::string& name) const;
  [[nodiscard]] std::string snapshot(Index number) const;

  /// On rank 0: where the earlier files went, if they were moved.
  [[nodiscard]] const std::string& moved_to() const { return moved_to_; }

 private:
  void prepare(bool overwrite, const std::optional<Origin>& origin);

  std::string path_;
  std::string moved_to_;
};

/// Whether a run gives a state file this name.
bool is_state_name(const std::filesystem::path& path);

/// The N of snapshot_N, for a file's name without its ending.
std::optional<double> snapshot_number(const std::string& stem);

/// Creates a file, and throws Error if the disk has no room for so many bytes in it. HDF5 does not
/// recover well from a full disk.
void require_disk_room(const std::string& path, double bytes);

/// Has `write` make the file under another name, and gives it its own only once it is whole.
/// Collective, and `write` must fail on all ranks or none.
void write_atomically(MPI_Comm comm, const std::string& path,
                      const std::function<void(const std::string& partial)>& write);

}  // namespace nuboltz
