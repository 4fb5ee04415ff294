#pragma once

#include <nuboltz/mesh/mesh.hpp>
#include <span>

namespace nuboltz {

struct Balance {
  Ownership ownership;
  double saving;  ///< The share of the slowest rank's time that it is expected to save.
};

/// Moves the cuts between the slabs of ranks until their costs, given per local cell, are about
/// equal. All ranks must call it.
Balance balanced(const Mesh& mesh, std::span<const double> costs);

/// The same for another forest, each of whose blocks costs as much as one that lay there. All ranks
/// must call it.
Ownership ownership_after_regrid(const Mesh& mesh, std::span<const double> costs,
                                 const Forest& forest);

/// Cuts the costs into `runs` non-empty pieces of about equal sum, and returns their lengths.
std::vector<Index> equal_runs(std::span<const double> costs, Index runs);

}  // namespace nuboltz
