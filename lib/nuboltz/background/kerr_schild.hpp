#pragma once

#include <nuboltz/mesh/geometry.hpp>
#include <nuboltz/spacetime/frame.hpp>

namespace nuboltz {

/// A black hole at the origin. It spins about z, or the poles' axis, towards a rising azimuth.
struct KerrHole {
  double mass;  ///< G M/c^2, in the run's unit of length.
  double spin;  ///< a/M

  [[nodiscard]] double horizon() const { return mass * (1 + std::sqrt(1 - spin * spin)); }
};

/// Kerr's spacetime at one point, in the coordinates of Kerr and Schild. On a spherical mesh their
/// radius and angles are the mesh's. On the others x + i y = (r + i a) sin(theta) exp(i phi), and
/// z = r cos(theta).
struct KerrPoint {
  /// The place is in the mesh's coordinates. It must not lie on the singular ring.
  KerrPoint(const KerrHole& hole, Coordinates coordinates, const Vector3& place);

  double radius = 0;
  double cosine = 0;   ///< Of theta.
  Frame frame;         ///< With the fluid falling in like the Eulerian observer.
  Vector3 rotation{};  ///< The Killing vector d/dphi, in the triad.

  /// The velocity of matter that keeps its radius and theta, and has this dphi/d(c t).
  [[nodiscard]] Vector3 orbit_velocity(double angular_velocity) const;
};

/// The middle of a cell, in the mesh's coordinates.
Vector3 middle_of(const Geometry& geometry, const CellIndex& index);

/// The frame of a cell's middle, or an excised one well inside the horizon. Throws InputError if
/// the mesh lacks an axis along which that spacetime varies.
Frame kerr_schild_frame(const KerrHole& hole, const Geometry& geometry, const CellIndex& index);

}  // namespace nuboltz
