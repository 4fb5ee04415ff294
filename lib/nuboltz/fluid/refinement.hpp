#pragma once

#include <nuboltz/support/faces.hpp>
#include <optional>

namespace nuboltz {

class Fluid;

/// Chooses the radial faces of a collapse. No cell is narrower than the central one, whose width
/// falls with the central density in steps of sqrt(2). Further out, widths grow in proportion to
/// the radius: less so at the shock and at the neutron star's surface, and more so far outside.
struct Refinement {
  Index cells = 150;          ///< The cells are equal if that is finer than the centre needs.
  double finest_width = 0.6;  ///< Reached at 1e14 g/cm^3 [km].

  /// Whether a neutron star's atmosphere gets narrower cells still, which would shorten explicit
  /// steps.
  bool follows_atmosphere = false;

  /// The first mesh, for a star without a shock. Throws InputError for settings that give no mesh.
  [[nodiscard]] Faces first_faces(double central_density, double outer_radius) const;

  /// New faces if the present ones have become too coarse somewhere. This costs about as much as a
  /// step of the fluid, and need not be asked more than once in ten steps.
  [[nodiscard]] std::optional<Faces> proposed_faces(const Fluid& fluid) const;
};

}  // namespace nuboltz
