#pragma once

#include <nuboltz/mesh/mesh.hpp>
#include <span>

namespace nuboltz {

struct Balance {
  Ownership ownership;
  double saving;  ///< The share of the slowest rank's time that it is expected to save.
};

/// Moves the cuts between the slabs of ranks until their costs, given per own cell, are about
/// equal. Collective.
Balance balanced(const Mesh& mesh, std::span<const double> costs);

/// The lengths of so many runs of at least one entry each, whose sums are about equal.
std::vector<Index> equal_runs(std::span<const double> costs, Index runs);

}  // namespace nuboltz
