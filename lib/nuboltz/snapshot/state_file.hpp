#pragma once

#include <map>
#include <nuboltz/snapshot/state_dataset.hpp>
#include <nuboltz/snapshot/state_grid.hpp>
#include <nuboltz/support/units.hpp>

namespace nuboltz {

/// The layout of state files that this release writes, and the newest that it reads.
inline constexpr Index state_format_version = 2;

/// Throws InputError for a file of a newer or an unknown version.
void require_known_version(const hdf5::Reader& file);

/// An open state file whose attributes, grid and names have been checked.
class StateFile {
 public:
  /// Throws InputError.
  StateFile(const std::string& path, const Units& units);
  StateFile(const StateFile&) = delete;
  StateFile& operator=(const StateFile&) = delete;

  [[nodiscard]] const hdf5::Reader& reader() const { return reader_; }
  [[nodiscard]] const StateGrid& grid() const { return grid_; }

  [[nodiscard]] const Remarks& remarks() const { return remarks_; }

  /// These take an input by its name in the layout, whatever the file calls it.
  [[nodiscard]] bool has(const std::string& input) const { return datasets_.contains(input); }
  [[nodiscard]] const StateDataset& dataset(const std::string& input) const;

  [[nodiscard]] bool has_opacities() const;

  /// Those of a dataset with these axes for each cell.
  [[nodiscard]] ExpectedAxes cell_axes(const hdf5::Shape& trailing = {},
                                       const std::string& meaning = "") const;

 private:
  void read_attributes();
  void read_forest();
  [[nodiscard]] Faces read_faces(const std::string& input) const;
  void read_mesh();
  void count_bins(const std::string& input);
  void read_momentum();

  hdf5::Reader reader_;
  StateGrid grid_;
  std::map<std::string, StateDataset> datasets_;
  Remarks remarks_;
};

}  // namespace nuboltz
