#pragma once

#include <map>
#include <nuboltz/files/hdf5_reader.hpp>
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

  [[nodiscard]] const hdf5::Reader& reader() const { return reader_; }
  [[nodiscard]] const StateGrid& grid() const { return grid_; }

  /// What the user should know about the reading: what is ignored or converted.
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

  /// What turns a dataset's values into the run's units, by its `units` attribute. Opacities
  /// become per length.
  [[nodiscard]] double scale(const std::string& dataset) const;

 private:
  void read_attributes();
  void check_names();
  void find_scale(const std::string& dataset, const std::string& expected_unit);
  [[nodiscard]] Faces read_faces(const std::string& dataset) const;
  void read_mesh();
  void read_momentum();

  hdf5::Reader reader_;
  Units units_;
  StateGrid grid_;
  std::map<std::string, double> scales_;
  std::vector<std::string> notes_;
};

inline constexpr std::array<const char*, 3> bin_face_datasets{
    "/momentum/energy_faces", "/momentum/theta_faces", "/momentum/phi_faces"};
inline constexpr std::array<const char*, 3> opacity_datasets{
    "/opacity/absorption", "/opacity/equilibrium_f", "/opacity/scattering"};
inline constexpr const char* energy_dataset = "/momentum/energy";
inline constexpr const char* f_dataset = "/radiation/f";

inline std::string mesh_face_dataset(Index axis) { return text("/mesh/x", axis + 1, "_faces"); }

}  // namespace nuboltz
