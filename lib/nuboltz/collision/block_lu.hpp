#pragma once

#include <nuboltz/collision/cell_system.hpp>
#include <nuboltz/petsc/lapack.hpp>

namespace nuboltz {

/// The inverse of a system's Jacobian, by LAPACK's LU of each independent block. For the reduced
/// system this is, by the Woodbury identity, all that has to be factorised of the full Jacobian.
class BlockLu {
 public:
  /// Returns false if a block is singular.
  bool factorise(const CellSystem& system);

  void solve(const CellSystem& system, const double* right_side, double* solution);

 private:
  std::vector<double> factors_;
  std::vector<PetscBLASInt> pivots_;
  std::vector<double> column_;
};

}  // namespace nuboltz
