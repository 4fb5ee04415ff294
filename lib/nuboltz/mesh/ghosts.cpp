#include <cmath>
#include <nuboltz/mesh/ghosts.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz {
namespace {

using constants::pi;

Index wrapped(Index position, Index period) { return (position % period + period) % period; }

/// Moves the image to the cell that holds a coordinate, which periodic or mirror walls may have to
/// bring back into the mesh. Beyond other walls it takes the nearest cell.
void move_to(const Geometry& geometry, Index axis, double coordinate, Image& image) {
  const Faces& faces = geometry.faces(axis);
  const double length = faces.back() - faces.front();
  const double laps = std::floor((coordinate - faces.front()) / length);
  const Boundary wall = geometry.boundary(axis, laps < 0 ? lower_side : upper_side);
  if (wall == Boundary::periodic || wall == Boundary::reflect) {
    coordinate -= laps * length;
    if (wall == Boundary::reflect && std::fmod(laps, 2) != 0) {
      coordinate = faces.front() + faces.back() - coordinate;
      image.flips[axis] = !image.flips[axis];
    }
  }
  image.source[axis] = locate(faces, coordinate);
}

/// Beyond the origin, the axis or a pole lies the opposite azimuth, whose direction is reversed.
void cross_singularity(const Geometry& geometry, Index axis, Image& image) {
  image.flips[2] = !image.flips[2];
  move_to(geometry, 2, midpoint(geometry.faces(2), image.source[2]) + pi, image);
  if (axis == 0 && geometry.coordinates() == Coordinates::spherical) {
    move_to(geometry, 1, pi - midpoint(geometry.faces(1), image.source[1]), image);
  }
}

}  // namespace

Image image_of(const Geometry& geometry, CellIndex index, Index axis) {
  Image image{index};
  Index& position = image.source[axis];
  const Index cells = geometry.cells(axis);
  while (position < 0 || position >= cells) {
    const Index side = position < 0 ? lower_side : upper_side;
    const Boundary boundary = geometry.boundary(axis, side);
    if (boundary == Boundary::periodic) {
      position = wrapped(position, cells);
    } else if (boundary != Boundary::reflect && boundary != Boundary::regular) {
      position = side == lower_side ? 0 : cells - 1;
      image.open_wall = boundary != Boundary::copy ? std::optional(boundary) : std::nullopt;
    } else {
      position = (side == lower_side ? -1 : 2 * cells - 1) - position;
      image.flips[axis] = !image.flips[axis];
      if (boundary == Boundary::regular) {
        cross_singularity(geometry, axis, image);
      }
    }
  }
  return image;
}

Extent extent_of(const Geometry& geometry, Index axis, Index position) {
  if (const std::optional<double>& width = geometry.equal_width(axis)) {
    return {*width / 2, *width / 2};
  }
  const Index cells = geometry.cells(axis);
  const bool repeats = geometry.boundary(axis, lower_side) == Boundary::periodic;
  position = wrapped(position, repeats ? cells : 2 * cells);
  const bool is_mirrored = position >= cells;
  const Index cell = is_mirrored ? 2 * cells - 1 - position : position;
  const double centroid = geometry.centroid(axis, cell);
  const double below = centroid - geometry.faces(axis)[cell];
  const double above = geometry.faces(axis)[cell + 1] - centroid;
  return is_mirrored ? Extent{above, below} : Extent{below, above};
}

}  // namespace nuboltz
