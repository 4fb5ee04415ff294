#include <nuboltz/mesh/balance.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <numeric>

namespace nuboltz {
namespace {

double dearest_run(std::span<const double> costs, const std::vector<Index>& lengths) {
  double dearest = 0;
  for (const Index length : lengths) {
    dearest = std::max(dearest, std::reduce(costs.begin(), costs.begin() + length));
    costs = costs.subspan(length);
  }
  return dearest;
}

std::vector<double> leaf_costs(const Mesh& mesh, std::span<const double> costs) {
  std::vector<double> leaves(mesh.forest().leaves.size());
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    leaves[mesh.first_leaf() + cell / mesh.cells_per_leaf()] += costs[cell];
  }
  reduce_in_place(mesh.comm(), leaves, MPI_SUM);
  return leaves;
}

}  // namespace

std::vector<Index> equal_runs(std::span<const double> costs, Index runs) {
  std::vector<Index> lengths;
  for (; runs > 1; --runs) {
    const double share = std::reduce(costs.begin(), costs.end()) / static_cast<double>(runs);
    Index length = 1;
    for (double sum = costs[0];
         length + runs <= std::ssize(costs) && sum + costs[length] / 2 < share; ++length) {
      sum += costs[length];
    }
    lengths.push_back(length);
    costs = costs.subspan(length);
  }
  lengths.push_back(std::ssize(costs));
  return lengths;
}

Ownership ownership_after_regrid(const Mesh& mesh, std::span<const double> costs,
                                 const Forest& forest) {
  if (std::ssize(forest.leaves) < size_of(mesh.comm())) {
    return {};
  }
  const std::vector<double> earlier = leaf_costs(mesh, costs);
  std::map<Leaf, double> known;
  for (std::size_t number = 0; number < earlier.size(); ++number) {
    const Leaf& leaf = mesh.forest().leaves[number];
    known[leaf] = known[leaf.parent()] = earlier[number] + 1e-12;
  }
  std::vector<double> expected;
  for (const Leaf& leaf : forest.leaves) {
    expected.push_back(known.at(known.contains(leaf) ? leaf : leaf.parent()));
  }
  return {equal_runs(expected, size_of(mesh.comm()))};
}

Balance balanced(const Mesh& mesh, std::span<const double> costs) {
  Ownership ownership = mesh.ownership();
  if (mesh.is_refined()) {
    const std::vector<double> leaves = leaf_costs(mesh, costs);
    ownership[0] = equal_runs(leaves, size_of(mesh.comm()));
    return {ownership,
            1 - dearest_run(leaves, ownership[0]) / dearest_run(leaves, mesh.ownership()[0])};
  }
  double remaining = 1;
  for (Index axis = 0; axis < mesh.dimension(); ++axis) {
    std::vector<double> layers(mesh.geometry().cells(axis));
    for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
      layers[mesh.index(cell)[axis]] += costs[cell];
    }
    reduce_in_place(mesh.comm(), layers, MPI_SUM);
    std::vector<Index> lengths = equal_runs(layers, std::ssize(ownership[axis]));
    const double share = dearest_run(layers, lengths) / dearest_run(layers, ownership[axis]);
    if (share < 1) {
      remaining *= share;
      ownership[axis] = std::move(lengths);
    }
  }
  return {ownership, 1 - remaining};
}

}  // namespace nuboltz
