#pragma once

#include <functional>
#include <nuboltz/files/hdf5_reader.hpp>
#include <nuboltz/snapshot/state_writer.hpp>
#include <nuboltz/support/named_numbers.hpp>

namespace nuboltz {

/// What a run remembers between steps beside its state, as the datasets under /restart. Each owner
/// lists its numbers once, by name and unit, and that one list serves to store them, to restore
/// them, and to move them with their cells to other ranks. A dataset's attribute `names` tells its
/// values.
///
/// All calls are collective. Restoring throws InputError for a number that is missing or wrong.
class RunArchive {
 public:
  static constexpr const char* group = "/restart/";

  /// What has been stored, for the local cells of some mesh.
  struct Fields {
    std::vector<CellField> per_cell;
    std::vector<WholeField> whole;
  };

  /// Stores into fields(); or restores from a file, or from fields in memory, which must outlive
  /// it.
  explicit RunArchive(const Mesh& mesh) : mesh_(mesh) {}
  RunArchive(const Mesh& mesh, const hdf5::Reader& file) : mesh_(mesh), file_(&file) {}
  RunArchive(const Mesh& mesh, const Fields& fields) : mesh_(mesh), held_(&fields) {}

  [[nodiscard]] bool restores() const { return file_ != nullptr || held_ != nullptr; }
  [[nodiscard]] Fields& fields() { return stored_; }

  /// Hands what has been stored to a snapshot.
  void move_to(Snapshot& snapshot);

  /// Whether an entry exists: as given when storing, and as it was stored when restoring.
  [[nodiscard]] bool has(const std::string& name, bool is_there) const;

  /// Values that are the same on all ranks. A list gets its length from what was stored.
  void list(const std::string& name, const std::string& units, std::vector<double>& values);
  void count(const std::string& name, Index& value);
  void whole(const std::string& name, const std::string& unit, double& value);
  void whole(const std::string& name, const NamedNumbers& numbers);

  /// Sums, of which each rank has a part. Rank 0 gets back all of it.
  void summed(const std::string& name, const std::string& unit, double& value);
  void summed(const std::string& name, const NamedNumbers& numbers);

  /// A wall time. Every rank gets back the longest.
  void seconds(const std::string& name, double& value);

  /// An array with the same number of values for each local cell, such as an f.
  void per_cell(const std::string& name, const std::string& unit, std::vector<double>& values);

  /// The same for an array like f. Energy bins that a restart has added start as 0.
  void per_bin(const std::string& name, const MomentumGrid& momentum, std::vector<double>& values);

  /// As per_cell(), for values that only start an iteration. They may be empty, and stay as they
  /// are if none of that size were stored.
  void guesses(const std::string& name, const std::string& unit, std::vector<double>& values);

  /// One item for each local cell, whose numbers describe(item) names.
  template <class Item, class Describe>
  void per_cell(const std::string& name, std::vector<Item>& items, const Describe& describe) {
    exchange_named(name, true, [&](Index cell) { return describe(items[cell]); });
  }

 private:
  /// A dataset's values for the local cells, or for one row, with the names of a row's values.
  struct Rows {
    std::vector<double> values;
    std::vector<std::string> names;
  };

  [[nodiscard]] Rows read(const std::string& name, bool is_per_cell) const;
  [[nodiscard]] Rows read_file(const std::string& name, bool is_per_cell) const;
  [[nodiscard]] std::string place(const std::string& name) const;
  void require_size(const std::string& name, std::size_t found, std::size_t expected) const;
  void exchange_named(const std::string& name, bool is_per_cell,
                      const std::function<NamedNumbers(Index row)>& numbers_of);

  const Mesh& mesh_;
  const hdf5::Reader* file_ = nullptr;
  const Fields* held_ = nullptr;
  Fields stored_;
};

}  // namespace nuboltz
