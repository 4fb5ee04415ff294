#pragma once

#include <array>
#include <nuboltz/mesh/merge_plan.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/types.hpp>
#include <nuboltz/transport/reconstruction.hpp>
#include <optional>

namespace nuboltz {

/// The boundary condition at an end of the energy grid. Nothing passes at zero energy, whatever is
/// chosen.
enum class EnergyBoundary {
  extrapolate,  ///< Particles leave, and enter as if the spectrum went on.
  vacuum,       ///< They leave, and none enter.
  closed        ///< They neither leave nor enter.
};

/// How the rotation coefficients are discretised.
enum class Rotation {
  consistent,  ///< To match the spatial fluxes, so that a constant f stays constant.
  naive        ///< At the middle of the cell. It keeps neither a constant f nor f <= 1.
};

/// The numerics of streaming.
struct Scheme {
  Reconstruction reconstruction = Reconstruction::mc;
  Rotation rotation = Rotation::consistent;
  std::array<EnergyBoundary, 2> energy_boundaries{};  ///< At the bottom and the top.
  bool corrects_energy = true;                        ///< See EnergyCorrection.
  double merge_angle = constants::pi / 8;             ///< See MergePlan; 0 merges no cells.

  bool has_lean_paths = true;  ///< Whether plain cells take the PlainKernel.

  /// Whether the inner cells are swept while the halo is under way. By default they are if it comes
  /// from other nodes. Within a node the exchange is a copy, which no other work can hide.
  std::optional<bool> overlaps_halo{};

  double merge_width = Merging{}.width;

  /// Whether the cells of a spherical shell all limit their faces as its narrowest one must. Limits
  /// of their own would depend on the latitude, and so make a sphere uneven.
  bool evens_shells = false;

  /// The layers of ghosts that a face value needs.
  [[nodiscard]] Index halo_width() const { return reconstruction == Reconstruction::ppm ? 3 : 2; }
};

}  // namespace nuboltz
