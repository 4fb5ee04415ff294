#pragma once

#include <compare>
#include <cstdint>
#include <nuboltz/mesh/geometry.hpp>
#include <set>

namespace nuboltz {

/// A block of a refined mesh. Level 0 has the cells of the Geometry, and each further level halves
/// them.
struct Leaf {
  Index level;
  CellIndex place;  ///< Counted in blocks of its level.

  auto operator<=>(const Leaf&) const = default;  // NOLINT(modernize-use-nullptr): clang 14 errs.

  [[nodiscard]] Leaf parent() const {
    return {level - 1, {place[0] / 2, place[1] / 2, place[2] / 2}};
  }

  /// The bits of `number` choose the upper half along each axis.
  [[nodiscard]] Leaf child(Index number) const {
    return {level + 1,
            {2 * place[0] + number % 2, 2 * place[1] + number / 2 % 2, 2 * place[2] + number / 4}};
  }
};

/// The blocks that cover a refined mesh. Across a face, levels differ by at most 1. Without any
/// leaf, the mesh is one box in a DMDA.
struct Forest {
  Index block_cells = 0;  ///< Along each axis of a block.
  Index levels = 1;       ///< The most that it may have.
  std::vector<Leaf> leaves{};

  bool operator==(const Forest&) const = default;
};

inline constexpr Index most_levels = 12;

/// A leaf's place on Morton's curve, which runs backwards along the axes whose bits are set.
std::uint64_t morton_key(const Leaf& leaf, Index levels, unsigned descending = 0);

/// The forest in which these blocks are split, and as few others as the rule for faces needs. Its
/// leaves are in Morton's order. Throws InputError if nuboltz was built without p4est.
Forest forest_with_splits(const Geometry& geometry, Index block_cells, Index levels,
                          const std::set<Leaf>& splits);

/// Throws InputError unless the blocks fit the cells, and any leaves tile them by the rule.
void require_valid(const Forest& forest, const Geometry& geometry);

/// Halves each cell. The ratio of neighbouring widths is shared evenly, so faces that are even or
/// grow geometrically stay so.
Geometry refined(const Geometry& geometry);

}  // namespace nuboltz
