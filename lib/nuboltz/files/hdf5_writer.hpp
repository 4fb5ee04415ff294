#pragma once

#include <mpi.h>

#include <nuboltz/files/hdf5.hpp>

namespace nuboltz::hdf5 {

/// Writes an HDF5 file. Every failure is an Error that names the file.
class Writer {
 public:
  /// Creates the file, for this rank alone.
  explicit Writer(std::string path);

  /// Opens the file on all ranks, which may then only write slabs.
  Writer(std::string path, MPI_Comm comm);

  /// Makes room for a dataset of doubles, and for its groups.
  void create(const std::string& dataset, const Shape& shape, const std::string& units);

  /// In a file that several ranks share, all of them must open and close a dataset together. Each
  /// may write to it on its own.
  [[nodiscard]] Id open(const std::string& dataset);
  void write(const Id& dataset, const Slab& slab, std::span<const double> values);
  void close(Id& dataset);

  /// Creates and writes a whole dataset; without a shape it has one axis.
  void add(const std::string& dataset, const Shape& shape, std::span<const double> values,
           const std::string& units);
  void add(const std::string& dataset, std::span<const double> values, const std::string& units);

  void set_attribute(const std::string& object, const std::string& name, const std::string& value);
  void set_attribute(const std::string& object, const std::string& name, double value);
  void set_attribute(const std::string& object, const std::string& name, Index value);

  /// The file is whole only once this has returned.
  void close();

 private:
  hid_t checked(hid_t result) const;  // NOLINT(modernize-use-nodiscard): statuses pass too.
  void write_attribute(const std::string& object, const std::string& name, hid_t type,
                       const void* value);

  Quiet quiet_;
  std::string path_;
  Id file_;
};

}  // namespace nuboltz::hdf5
