#pragma once

#include <nuboltz/files/hdf5_reader.hpp>

namespace nuboltz {

/// Reads the fields of a published table, in which a solver has often failed at a few nodes.
///
/// A node that is not finite takes the mean of its neighbours, if most of those are finite and the
/// field has few such nodes. Anything worse is refused, as by hdf5::Reader.
class MendingReader {
 public:
  /// Keeps a reference to the file.
  explicit MendingReader(const hdf5::Reader& file) : file_(file) {}

  [[nodiscard]] std::vector<double> read(const std::string& dataset, const Range& range);

  /// What was mended, to append to the table's description; empty if nothing was.
  [[nodiscard]] std::string report() const;

 private:
  const hdf5::Reader& file_;
  std::vector<std::string> mended_;
};

}  // namespace nuboltz
