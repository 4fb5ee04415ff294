#pragma once

#include <nuboltz/files/hdf5_reader.hpp>
#include <nuboltz/snapshot/state_writer.hpp>

namespace nuboltz {

/// What a restart needs beside the state, as the datasets under /restart. One list of calls serves
/// both to store values and to restore them. A value is a double, or a struct or array of doubles,
/// whose layout thereby is part of the file format.
///
/// All calls are collective. Restoring throws InputError for a dataset that is missing or wrong.
class RunArchive {
 public:
  static constexpr const char* group = "/restart/";

  /// Stores in the snapshot, or restores from the file. Both must outlive it.
  explicit RunArchive(Snapshot& snapshot) : mesh_(snapshot.space.mesh), snapshot_(&snapshot) {}
  RunArchive(const Mesh& mesh, const hdf5::Reader& file) : mesh_(mesh), file_(&file) {}

  [[nodiscard]] bool restores() const { return file_ != nullptr; }

  /// Whether an entry exists: as given when storing, and as the file has it when restoring.
  [[nodiscard]] bool has(const std::string& name, bool is_there) const {
    return restores() ? file_->has(group + name) : is_there;
  }

  /// For values that are the same on all ranks. A list gets its length from the file.
  void list(const std::string& name, const std::string& units, std::vector<double>& values);
  void count(const std::string& name, Index& value);
  template <class Value>
  void whole(const std::string& name, const std::string& units, Value& value) {
    whole_numbers(name, units, numbers_in(&value, 1));
  }

  /// For sums, of which each rank has a part. Rank 0 gets back all of it.
  template <class Value>
  void summed(const std::string& name, const std::string& units, Value& value) {
    reduced_numbers(name, units, numbers_in(&value, 1), MPI_SUM);
  }

  /// For wall times. Every rank gets back the longest.
  void seconds(const std::string& name, double& value) {
    reduced_numbers("seconds/" + name, "s", {&value, 1}, MPI_MAX);
  }

  /// For the same number of values in each own cell.
  template <class Value>
  void per_cell(const std::string& name, const std::string& units, std::vector<Value>& values) {
    cell_numbers(name, units, numbers_in(values.data(), values.size()));
  }

 private:
  template <class Value>
  static std::span<double> numbers_in(Value* values, std::size_t count) {
    static_assert(std::is_trivially_copyable_v<Value> && alignof(Value) == alignof(double));
    return {reinterpret_cast<double*>(values),
            std::as_bytes(std::span(values, count)).size() / sizeof(double)};
  }

  void whole_numbers(const std::string& name, const std::string& units, std::span<double> values);
  void reduced_numbers(const std::string& name, const std::string& units, std::span<double> values,
                       MPI_Op operation);
  void cell_numbers(const std::string& name, const std::string& units, std::span<double> values);

  const Mesh& mesh_;
  Snapshot* snapshot_ = nullptr;
  const hdf5::Reader* file_ = nullptr;
};

}  // namespace nuboltz
