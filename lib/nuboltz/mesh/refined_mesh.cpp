// The members of Mesh that join blocks of several levels.

#include <nuboltz/mesh/mesh.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <numeric>

namespace nuboltz {

std::span<const Leaf> Mesh::own_leaves() const {
  return std::span(forest_.leaves).subspan(first_leaf_, ownership_[0][rank_in(comm_)]);
}

Block Mesh::cells_of(const Leaf& leaf) const {
  const Index width = forest_.block_cells;
  return {{width * leaf.place[0], width * leaf.place[1], width * leaf.place[2]},
          {width, width, dimension() == 3 ? width : 1}};
}

Index Mesh::cells_per_leaf() const {
  const CellIndex count = cells_of({}).count;
  return count[0] * count[1] * count[2];
}

bool Mesh::has_cell(Index level, const CellIndex& index) const {
  const Index width = forest_.block_cells;
  return !is_refined() ||
         leaf_numbers_.contains({level, {index[0] / width, index[1] / width, index[2] / width}});
}

void Mesh::partition_forest(const Ownership& wanted) {
  require_valid(forest_, geometry_);
  const Index leaves = std::ssize(forest_.leaves);
  const Index ranks = size_of(comm_);
  if (leaves < ranks) {
    throw InputError("-amr_block_cells, -mesh_cells: ", leaves, " blocks are too few for ", ranks,
                     " ranks");
  }
  for (Index rank = 0; rank < ranks; ++rank) {
    ownership_[0].push_back(std::ssize(wanted[0]) == ranks
                                ? wanted[0][rank]
                                : leaves / ranks + (rank < leaves % ranks ? 1 : 0));
  }
  std::partial_sum(ownership_[0].begin(), ownership_[0].end(), std::back_inserter(leaf_ends_));
  first_leaf_ = leaf_ends_[rank_in(comm_)] - ownership_[0][rank_in(comm_)];
  for (Index number = 0; number < leaves; ++number) {
    leaf_numbers_[forest_.leaves[number]] = number;
  }
  for (Index level = 1; level < forest_.levels; ++level) {
    finer_geometries_.push_back(refined(geometry_at(level - 1)));
  }
  const std::span<const Leaf> own = own_leaves();
  own_cells_ = std::ssize(own) * cells_per_leaf();
  for (unsigned descending = 0; descending < 1U << static_cast<unsigned>(dimension());
       ++descending) {
    std::vector<Index>& order = sweep_orders_.emplace_back(own.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(
        order, {}, [&](Index leaf) { return morton_key(own[leaf], forest_.levels, descending); });
  }
}

void Mesh::connect_blocks() {
  const Index width = forest_.block_cells;
  for (const Leaf& leaf : own_leaves()) {
    const CellIndex first = cells_of(leaf).first;
    for (Index offset = 0; offset < cells_per_leaf(); ++offset) {
      indices_.push_back({first[0] + offset % width, first[1] + offset / width % width,
                          first[2] + offset / (width * width)});
      levels_.push_back(leaf.level);
    }
  }
  neighbours_.assign(own_cells_, no_neighbours);
  beyond_.assign(own_cells_, {});
  for (Index cell = 0; cell < own_cells_; ++cell) {
    for (Index axis = 0, stride = 1; axis < dimension(); ++axis, stride *= width) {
      CellIndex next = index(cell);
      Index above = cell + stride;
      if (++next[axis] % width == 0) {
        const PetscSFNode owner =
            has_cell(level(cell), next) ? owner_of(next, level(cell)) : PetscSFNode{-1, 0};
        above = owner.rank == rank_in(comm_) ? owner.index : no_cell;
      }
      if (above != no_cell) {
        neighbours_[cell][axis][upper_side] = above;
        neighbours_[above][axis][lower_side] = cell;
      }
    }
  }
}

Index Mesh::cell_at(const Leaf& cell) {
  const PetscSFNode owner = owner_of(cell.place, cell.level);
  if (owner.rank == rank_in(comm_)) {
    return owner.index;
  }
  const auto [entry, is_new] = copies_.try_emplace(cell);
  if (is_new) {
    entry->second = add_ghost(cell.level, cell.place, {}, owner);
  }
  return entry->second;
}

Leaf Mesh::cell_near(Leaf cell) const {
  for (Leaf above = cell; above.level >= 0; above = above.parent()) {
    if (has_cell(above.level, above.place)) {
      return above;
    }
  }
  while (!has_cell(cell.level, cell.place)) {
    cell = cell.child(0);
  }
  return cell;
}

// Finer cells are averaged over their volumes. A coarser one has central slopes, since copies would
// give a false flux in opaque matter. Its neighbours may again be of any level.
void Mesh::add_terms(const Leaf& cell, double weight, std::map<Leaf, double>& terms) const {
  const Index found = cell_near(cell).level;
  const auto volume = [&](const Leaf& one) {
    return geometry_at(one.level).cell(one.place).volume;
  };
  if (found == cell.level) {
    terms[cell] += weight;
    return;
  }
  if (found > cell.level) {
    for (Index child = 0; child < Index{1} << dimension(); ++child) {
      add_terms(cell.child(child), weight * volume(cell.child(child)) / volume(cell), terms);
    }
    return;
  }
  const Leaf parent = cell.parent();
  const Geometry& coarse = geometry_at(parent.level);
  add_terms(parent, weight, terms);
  for (Index axis = 0; axis < dimension(); ++axis) {
    Leaf below = parent;
    Leaf above = parent;
    below.place[axis] = std::max<Index>(parent.place[axis] - 1, 0);
    above.place[axis] = std::min(parent.place[axis] + 1, coarse.cells(axis) - 1);
    const double share =
        (geometry_at(cell.level).centroid(axis, cell.place[axis]) -
         coarse.centroid(axis, parent.place[axis])) /
        (coarse.centroid(axis, above.place[axis]) - coarse.centroid(axis, below.place[axis]));
    add_terms(above, weight * share, terms);
    add_terms(below, -weight * share, terms);
  }
}

Index Mesh::add_blend(const Leaf& place, const Image& image) {
  const Leaf source{place.level, image.source};
  std::map<Leaf, double> terms;
  add_terms(source, 1, terms);
  Ghost ghost{image.flips, image.open_wall};
  for (const auto& [cell, weight] : terms) {
    ghost.blend.emplace_back(cell_at(cell), weight);
  }
  const Leaf near = cell_near(source);
  return add_ghost(place.level, place.place, std::move(ghost), owner_of(near.place, near.level));
}

// Nothing passes the origin, the axis or a pole, so any levels may meet there.
void Mesh::find_interface(const Face& face) {
  const Index ghost = neighbour(face.cell, face.axis, face.side);
  const Ghost& kind = ghosts_[ghost - own_cells_];
  if (kind.blend.empty() || kind.flips != Flips{}) {
    return;
  }
  const Leaf place{level(ghost), image_of(geometry_of(ghost), index(ghost), face.axis).source};
  const bool is_coarser = cell_near(place).level < place.level;
  beyond_[face.cell][face.axis][face.side] = is_coarser ? Beyond::coarser : Beyond::finer;
  std::vector<Index> cells;
  if (is_coarser) {
    cells.push_back(cell_at(place.parent()));
  }
  for (Index child = 0; child < Index{1} << dimension() && !is_coarser; ++child) {
    if (place.child(child).place[face.axis] % 2 != face.side) {
      cells.push_back(cell_at(place.child(child)));
    }
  }
  across_[face] = std::move(cells);
}

}  // namespace nuboltz
