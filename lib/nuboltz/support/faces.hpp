#pragma once

#include <nuboltz/support/types.hpp>
#include <span>
#include <vector>

namespace nuboltz {

/// The increasing edges of a row of cells or bins: one more than there are cells.
using Faces = std::vector<double>;

inline Index cell_count(const Faces& faces) { return std::ssize(faces) - 1; }

inline double midpoint(const Faces& faces, Index cell) {
  return (faces[cell] + faces[cell + 1]) / 2;
}

Faces uniform_faces(double lower, double upper, Index cells);

/// Faces whose widths change by a constant factor, starting from `first_width` < upper - lower.
/// Needs at least two cells.
Faces stretched_faces(double lower, double upper, Index cells, double first_width);

Faces scaled_faces(Faces faces, double factor);

/// Whether there are at least two faces, all finite and strictly increasing.
bool is_increasing(std::span<const double> faces);

/// Makes increasing faces span exactly the interval that they span to single precision. Returns
/// false if they do not.
bool snap_to_span(Faces& faces, double lower, double span);

/// The cell that holds the position; the first or last one for a position outside.
Index locate(std::span<const double> faces, double position);

}  // namespace nuboltz
