#pragma once

#include <array>
#include <map>
#include <nuboltz/mesh/geometry.hpp>
#include <nuboltz/support/units.hpp>
#include <string>

// The datasets of a state file.

namespace nuboltz {

inline constexpr std::array<const char*, 3> bin_face_datasets{
    "/momentum/energy_faces", "/momentum/theta_faces", "/momentum/phi_faces"};
inline constexpr std::array<const char*, 3> opacity_datasets{
    "/opacity/absorption", "/opacity/equilibrium_f", "/opacity/scattering"};
inline constexpr const char* blocks_dataset = "/amr/blocks";
inline constexpr const char* energy_dataset = "/momentum/energy";
inline constexpr const char* f_dataset = "/radiation/f";
inline constexpr const char* moments_dataset = "/radiation/spectral_moments";
inline constexpr const char* density_dataset = "/matter/density";
inline constexpr const char* temperature_dataset = "/matter/temperature";
inline constexpr const char* velocity_dataset = "/matter/velocity";
inline constexpr const char* conformal_dataset = "/spacetime/conformal_factor";
inline constexpr const char* metric_dataset = "/spacetime/spatial_metric";
inline constexpr const char* mask_dataset = "/spacetime/excised";
inline constexpr const char* shift_dataset = "/spacetime/shift";

inline std::string mesh_face_dataset(Index axis) { return text("/mesh/x", axis + 1, "_faces"); }

/// The datasets that an input may hold, with their units.
using InputUnits = std::map<std::string, std::string>;
InputUnits input_datasets(Coordinates coordinates, const Units& units);

/// Whether a snapshot adds this dataset to those.
bool is_derived_dataset(const std::string& path);

/// "/matter" and "density", of "/matter/density". The root is "/".
std::string group_of(const std::string& path);
std::string leaf_of(const std::string& path);

/// What the user should know of the reading.
struct Remarks {
  std::vector<std::string> notes;     ///< Of what is converted, or of no concern to a run.
  std::vector<std::string> warnings;  ///< Of what may be a mistake.
};

}  // namespace nuboltz
