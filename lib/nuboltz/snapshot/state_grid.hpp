#pragma once

#include <nuboltz/mesh/forest.hpp>

namespace nuboltz {

/// The grid on which a state file gives its fields.
struct StateGrid {
  Coordinates coordinates = Coordinates::cartesian;
  std::vector<Faces> faces;  ///< The faces of each axis, in the run's units.
  Index reference_axis = 0;  ///< Counted from 0.
  Index species = 0;         ///< 0 if no dataset tells.

  /// The bins of energy, theta and phi. A file may give a count by its shapes, faces, or neither.
  std::array<Index, 3> bins{};
  std::array<Faces, 3> bin_faces;

  bool has_radial_directions = false;  ///< See DirectionGrid::is_radial().
  double particle_mass = 0;            ///< [MeV]
  Forest forest{};                     ///< The blocks over those faces, if the fields lie on any.
};

}  // namespace nuboltz
