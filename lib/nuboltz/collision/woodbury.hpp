#pragma once

#include <nuboltz/collision/reduced_jacobian.hpp>
#include <nuboltz/petsc/lapack.hpp>

namespace nuboltz {

/// The inverse of the reduced Jacobian, by LU of each independent block. By the Woodbury identity
/// this is all that has to be factorised of the full Jacobian, a diagonal plus a low rank.
class Woodbury {
 public:
  /// Returns false if a block is singular.
  bool factorise(const ReducedJacobian& jacobian);

  void solve(const ReducedJacobian& jacobian, const double* right_side, double* solution);

 private:
  std::vector<double> factors_;
  std::vector<PetscBLASInt> pivots_;
  std::vector<double> column_;
};

}  // namespace nuboltz
