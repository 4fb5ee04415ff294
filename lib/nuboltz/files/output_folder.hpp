#pragma once

#include <mpi.h>

#include <filesystem>
#include <functional>
#include <nuboltz/files/folder_lock.hpp>
#include <nuboltz/files/output_names.hpp>
#include <nuboltz/support/types.hpp>
#include <optional>
#include <string>
#include <vector>

namespace nuboltz {

/// The folder that receives a run's files. Rank 0 holds its lock.
class OutputFolder {
 public:
  /// The snapshot from which a run goes on.
  struct Origin {
    std::string snapshot;
    Index step;
    Index next_number;    ///< Of the next snapshot that the run will write.
    bool is_own_folder;   ///< Whether this folder holds the run that wrote it.
    bool has_later_rows;  ///< Whether its history goes on past the snapshot.
  };

  /// Creates and locks the folder. Throws InputError if another run has it, or if it cannot be
  /// written. Collective.
  OutputFolder(MPI_Comm comm, std::string path);

  /// Moves all that has the name of a run's file to a new subfolder previous_N. With `overwrite`,
  /// what a run has written is deleted instead. A run that goes on keeps its origin, and its
  /// snapshots until then. Only rank 0 needs the origin. Throws InputError. Collective.
  void clear(bool overwrite, const std::optional<Origin>& origin = {});

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string file(const std::string& name) const;
  [[nodiscard]] std::string snapshot(Index number) const;

  /// On rank 0: what the user should know of the files that were there.
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

 private:
  void on_folder(const std::function<void()>& work) const;
  void put_away(bool overwrite, const std::optional<Origin>& origin);

  MPI_Comm comm_;
  std::string path_;
  std::optional<FolderLock> lock_;
  std::vector<std::string> notes_;
};

/// Creates a file, and throws Error if the disk has no room for so many bytes in it. HDF5 does not
/// recover well from a full disk.
void require_disk_room(const std::string& path, double bytes);

/// Has `write` make the file under another name, and gives it its own only once it is whole.
/// Collective, and `write` must fail on all ranks or none.
void write_atomically(MPI_Comm comm, const std::string& path,
                      const std::function<void(const std::string& partial)>& write);

}  // namespace nuboltz
