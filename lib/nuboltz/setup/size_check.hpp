#pragma once

#include <mpi.h>

#include <nuboltz/mesh/phase_space.hpp>
#include <nuboltz/setup/settings.hpp>
#include <vector>

namespace nuboltz {

/// A grid that has been counted but not yet built.
struct GridSize {
  std::vector<Index> cells;  ///< The cells along each axis.
  Index species;
  std::array<Index, 3> bins;  ///< Energy, theta and phi.
  double kernel_values = 0;   ///< The doubles in one cell's kernels.
  Index moments = 0;          ///< If not 0, so many take the place of the directions.
};

/// What decides how many copies of f a run holds. Fused ARKIMEX counts as low_storage.
enum class Solver { arkimex, low_storage, steady };

Solver solver_of(const Settings& settings);

/// Throws InputError unless a run on this grid fits PETSc's index type and the memory. Collective.
void require_room(MPI_Comm comm, const GridSize& size, Solver solver);

/// The same for a grid whose cells turn out to hold kernels.
void require_room(const PhaseSpace& space, double kernel_values, Solver solver);

}  // namespace nuboltz
