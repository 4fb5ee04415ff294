#pragma once

#include <fstream>
#include <nuboltz/files/output_folder.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {

/// Writes rank 0's contents and a line end, atomically. Throws Error. Collective.
inline void write_text(MPI_Comm comm, const std::string& path, const std::string& contents) {
  write_atomically(comm, path, [&](const std::string& partial) {
    on_first_rank(comm, [&] {
      std::ofstream file(partial);
      if (!(file << contents << '\n').flush()) {
        throw Error(path, ": cannot be written");
      }
    });
  });
}

}  // namespace nuboltz
