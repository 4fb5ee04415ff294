// p4est (Burstedde, Wilcox & Ghattas 2011) splits and balances the blocks. Each rank has the whole
// list, so it runs on one.

#include <algorithm>
#include <nuboltz/mesh/forest.hpp>
#include <nuboltz/support/error.hpp>

#ifdef NUBOLTZ_HAS_P4EST
#include <p4est_extended.h>
#include <p8est_extended.h>
#endif

namespace nuboltz {
namespace {

#ifdef NUBOLTZ_HAS_P4EST

Leaf leaf_at(Index level, const Vector3& corner) {
  Leaf leaf{level, {}};
  std::ranges::transform(corner, leaf.place.begin(), [=](double position) {
    return std::llround(std::ldexp(position, static_cast<int>(level)));
  });
  return leaf;
}

Leaf leaf_of(p4est_t* trees, p4est_topidx_t tree, const p4est_quadrant_t* quadrant) {
  Vector3 corner{};
  p4est_qcoord_to_vertex(trees->connectivity, tree, quadrant->x, quadrant->y, corner.data());
  return leaf_at(quadrant->level, corner);
}

Leaf leaf_of(p8est_t* trees, p4est_topidx_t tree, const p8est_quadrant_t* octant) {
  Vector3 corner{};
  p8est_qcoord_to_vertex(trees->connectivity, tree, octant->x, octant->y, octant->z, corner.data());
  return leaf_at(octant->level, corner);
}

struct Growth {
  const std::set<Leaf>* splits;
  std::vector<Leaf> leaves{};
};

template <class Trees, class Quadrant>
int is_split(Trees* trees, p4est_topidx_t tree, Quadrant* quadrant) {
  return static_cast<Growth*>(trees->user_pointer)->splits->contains(leaf_of(trees, tree, quadrant))
             ? 1
             : 0;
}

/// As a rule for refining, it is shown each leaf once.
template <class Trees, class Quadrant>
int list_leaf(Trees* trees, p4est_topidx_t tree, Quadrant* quadrant) {
  static_cast<Growth*>(trees->user_pointer)->leaves.push_back(leaf_of(trees, tree, quadrant));
  return 0;
}

std::vector<Leaf> balanced_leaves(const Geometry& geometry, Index block_cells,
                                  const std::set<Leaf>& splits) {
  if (p4est_package_id < 0) {  // Else a host has chosen what it prints.
    p4est_init(nullptr, SC_LP_SILENT);
  }
  const auto count = [&](Index axis) {
    return static_cast<int>(geometry.cells(axis) / block_cells);
  };
  const auto wraps = [&](Index axis) {
    return geometry.boundary(axis, lower_side) == Boundary::periodic ? 1 : 0;
  };
  Growth growth{&splits};
  if (geometry.dimension() == 2) {
    p4est_connectivity_t* brick =
        p4est_connectivity_new_brick(count(0), count(1), wraps(0), wraps(1));
    p4est_t* trees = p4est_new(MPI_COMM_SELF, brick, 0, nullptr, &growth);
    p4est_refine(trees, 1, is_split, nullptr);
    p4est_balance(trees, P4EST_CONNECT_FACE, nullptr);
    p4est_refine(trees, 0, list_leaf, nullptr);
    p4est_destroy(trees);
    p4est_connectivity_destroy(brick);
  } else {
    p8est_connectivity_t* brick =
        p8est_connectivity_new_brick(count(0), count(1), count(2), wraps(0), wraps(1), wraps(2));
    p8est_t* trees = p8est_new(MPI_COMM_SELF, brick, 0, nullptr, &growth);
    p8est_refine(trees, 1, is_split, nullptr);
    p8est_balance(trees, P8EST_CONNECT_FACE, nullptr);
    p8est_refine(trees, 0, list_leaf, nullptr);
    p8est_destroy(trees);
    p8est_connectivity_destroy(brick);
  }
  return growth.leaves;
}

#else

std::vector<Leaf> balanced_leaves(const Geometry& /*geometry*/, Index /*block_cells*/,
                                  const std::set<Leaf>& /*splits*/) {
  throw InputError(
      "-amr_levels: this nuboltz was built without p4est; install it with MPI, as Debian's "
      "libp4est-dev, and build again");
}

#endif

}  // namespace

Forest forest_with_splits(const Geometry& geometry, Index block_cells, Index levels,
                          const std::set<Leaf>& splits) {
  Forest forest{block_cells, levels};
  require_valid(forest, geometry);
  forest.leaves = balanced_leaves(geometry, block_cells, splits);
  std::ranges::sort(forest.leaves, {}, [=](const Leaf& leaf) { return morton_key(leaf, levels); });
  return forest;
}

}  // namespace nuboltz
