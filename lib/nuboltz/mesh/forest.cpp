#include <algorithm>
#include <nuboltz/mesh/forest.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

constexpr unsigned key_bits = 21;

Faces halved_faces(const Faces& faces) {
  const Index cells = cell_count(faces);
  const auto width = [&](Index cell) { return faces[cell + 1] - faces[cell]; };
  Faces halved{faces[0]};
  for (Index cell = 0; cell < cells; ++cell) {
    const Index below = std::max<Index>(cell - 1, 0);
    const Index above = std::min(cell + 1, cells - 1);
    const double ratio = std::clamp(
        std::pow(width(above) / width(below), 0.5 / static_cast<double>(above - below)), 0.5, 2.0);
    halved.push_back(std::abs(ratio - 1) < 1e-9 ? midpoint(faces, cell)
                                                : faces[cell] + width(cell) / (1 + ratio));
    halved.push_back(faces[cell + 1]);
  }
  return halved;
}

void require_fitting_blocks(const Forest& forest, const Geometry& geometry) {
  if (geometry.dimension() == 1) {
    throw InputError(
        "-amr_levels: needs 2 or 3 axes; on one, -mesh_first_width refines the centre");
  }
  if (forest.block_cells < 4 || forest.block_cells % 2 != 0) {
    throw InputError("-amr_block_cells: got ", forest.block_cells,
                     ", expected an even number of at least 4");
  }
  for (Index axis = 0; axis < geometry.dimension(); ++axis) {
    if (geometry.cells(axis) % forest.block_cells != 0) {
      throw InputError("-mesh_cells: the ", geometry.cells(axis), " cells along ",
                       axis_name(geometry.coordinates(), axis), " are no multiple of the ",
                       forest.block_cells, " of -amr_block_cells");
    }
    if (forest.levels < 1 || forest.levels > most_levels ||
        geometry.cells(axis) << (forest.levels - 1) > Index{1} << key_bits) {
      throw InputError("-amr_levels: got ", forest.levels, ", too many for ", geometry.cells(axis),
                       " cells along an axis");
    }
  }
}

/// Throws InputError if a leaf lies outside the mesh, or meets a far coarser one.
void require_placed(const Leaf& leaf, const std::set<Leaf>& leaves, const Forest& forest,
                    const Geometry& geometry) {
  const std::string name = text("the block of level ", leaf.level, " at ", joined(leaf.place, ","));
  for (Index face = 0; face < 6; ++face) {
    const Index axis = face / 2;
    const bool is_sound = leaf.level >= 0 && leaf.level < forest.levels;
    const Index count = axis < geometry.dimension() && is_sound
                            ? geometry.cells(axis) / forest.block_cells << leaf.level
                            : 1;
    if (!is_sound || leaf.place[axis] < 0 || leaf.place[axis] >= count) {
      throw InputError(name, " lies outside the mesh or its levels");
    }
    Leaf other = leaf;
    other.place[axis] += face % 2 == lower_side ? -1 : 1;
    if (geometry.boundary(axis, lower_side) == Boundary::periodic) {
      other.place[axis] = (other.place[axis] + count) % count;
    }
    for (bool is_inside = other.place[axis] >= 0 && other.place[axis] < count;
         is_inside && other.level >= 0; other = other.parent()) {
      if (other.level < leaf.level - 1 && leaves.contains(other)) {
        throw InputError(name, " meets one of level ", other.level, ", expected at most 1 less");
      }
    }
  }
  for (Leaf above = leaf.parent(); above.level >= 0; above = above.parent()) {
    if (leaves.contains(above)) {
      throw InputError(name, " lies within another");
    }
  }
}

}  // namespace

std::uint64_t morton_key(const Leaf& leaf, Index levels, unsigned descending) {
  std::uint64_t key = 0;
  for (unsigned axis = 0; axis < 3; ++axis) {
    auto place = static_cast<std::uint64_t>(leaf.place[axis]) << (levels - 1 - leaf.level);
    place = (descending >> axis & 1U) != 0 ? ~place : place;
    for (unsigned bit = 0; bit < key_bits; ++bit) {
      key |= (place >> bit & 1U) << (3 * bit + axis);
    }
  }
  return key;
}

void require_valid(const Forest& forest, const Geometry& geometry) {
  require_fitting_blocks(forest, geometry);
  const std::set<Leaf> leaves(forest.leaves.begin(), forest.leaves.end());
  double covered = 0;
  for (const Leaf& leaf : leaves) {
    require_placed(leaf, leaves, forest, geometry);
    covered += std::pow(std::ldexp(forest.block_cells, static_cast<int>(-leaf.level)),
                        geometry.dimension());
  }
  if (!leaves.empty() && (leaves.size() != forest.leaves.size() ||
                          covered != static_cast<double>(geometry.total_cells()))) {
    throw InputError("the blocks do not cover the mesh exactly once");
  }
}

Geometry refined(const Geometry& geometry) {
  std::vector<Faces> faces;
  BoundaryRequests boundaries{};
  for (Index axis = 0; axis < geometry.dimension(); ++axis) {
    const Faces& own = geometry.faces(axis);
    const bool is_even = own == uniform_faces(own.front(), own.back(), cell_count(own));
    faces.push_back(is_even ? uniform_faces(own.front(), own.back(), 2 * cell_count(own))
                            : halved_faces(own));
    boundaries[axis] = {geometry.boundary(axis, lower_side), geometry.boundary(axis, upper_side)};
  }
  return {geometry.coordinates(), faces, boundaries};
}

}  // namespace nuboltz
