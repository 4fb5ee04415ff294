#pragma once

#include <mpi.h>

#include <functional>
#include <nuboltz/support/types.hpp>
#include <string>

namespace nuboltz {

/// The folder that receives a run's files.
class OutputFolder {
 public:
  /// Creates the folder. An earlier run's files there are moved to a new subfolder previous_N, or
  /// deleted if `overwrite` is set. Throws InputError if it cannot be written. Collective.
  OutputFolder(MPI_Comm comm, std::string path, bool overwrite);

  [[nodiscard]] std::string file(const std::string& name) const;
  [[nodiscard]] std::string snapshot(Index number) const;

  /// On rank 0: where the earlier files went, if they were moved.
  [[nodiscard]] const std::string& moved_to() const { return moved_to_; }

 private:
  void prepare(bool overwrite);

  std::string path_;
  std::string moved_to_;
};

/// Has `write` make the file under another name, and gives it its own only once it is whole.
/// Collective, and `write` must fail on all ranks or none.
void write_atomically(MPI_Comm comm, const std::string& path,
                      const std::function<void(const std::string& partial)>& write);

}  // namespace nuboltz
