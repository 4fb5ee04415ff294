#pragma once

#include <nuboltz/support/faces.hpp>
#include <string>

// Angles come rounded, as 3.14 or 1.5708, and mean the pole, the equator or the full circle.

namespace nuboltz {

/// Stretches increasing faces so that ends within 0.005 radians of a pole or the equator lie on
/// them. Returns what it has moved by more than round-off, or nothing.
std::string snap_colatitudes(Faces& faces);

/// Likewise makes a span in azimuth exact if it is close to 2 pi/n, for n from 1 to 16.
std::string snap_azimuths(Faces& faces);

/// How many times the faces' span fits into the circle; 0 unless that is a whole number.
Index wedges_in_circle(const Faces& faces);

}  // namespace nuboltz
