#pragma once

#include <mpi.h>

#include <fstream>
#include <string>
#include <vector>

namespace nuboltz {

/// A CSV file that grows by one row of numbers at a time, and is whole after each. Collective.
class History {
 public:
  /// Each column's name and value. The first row gives the header.
  using Row = std::vector<std::pair<std::string, double>>;

  History(MPI_Comm comm, std::string path) : comm_(comm), path_(std::move(path)) {}

  void append(const Row& row);

 private:
  MPI_Comm comm_;
  std::string path_;
  std::ofstream file_;
};

}  // namespace nuboltz
