#pragma once

#include <mpi.h>

#include <fstream>
#include <optional>
#include <string>
#include <vector>

namespace nuboltz {

/// A CSV file that grows by one row of numbers at a time, and is whole after each. Collective.
class History {
 public:
  /// Each column's name and value. The first row gives the header.
  using Row = std::vector<std::pair<std::string, double>>;

  /// Tells a file's beginning from that of any other run.
  struct Mark {
    double bytes = 0;
    double checksum = 0;
  };

  /// The file starts with the text of earlier rows, which only rank 0 needs.
  History(MPI_Comm comm, std::string path, const std::string& earlier = "");

  void append(const Row& row);

  /// The mark of what has been written. Only rank 0 knows it.
  [[nodiscard]] const Mark& mark() const { return mark_; }

  /// The file's text up to the mark, if it has that. It does not communicate.
  static std::optional<std::string> text_until(const std::string& path, const Mark& mark);

 private:
  MPI_Comm comm_;
  std::string path_;
  /// Those of the first row. A history that is continued keeps the columns that it began with.
  std::vector<std::string> names_;
  std::ofstream file_;
  Mark mark_;
};

}  // namespace nuboltz
