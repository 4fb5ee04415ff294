#include <nuboltz/collision/woodbury.hpp>

namespace nuboltz {

bool Woodbury::factorise(const ReducedJacobian& jacobian) {
  Index entries = 0;
  Index rows = 0;
  for (const ReducedJacobian::Block& block : jacobian.blocks()) {
    const Index order = block.groups * jacobian.modes();
    entries += order * order;
    rows += order;
  }
  factors_.resize(entries);
  pivots_.resize(rows);
  column_.resize(rows);

  double* factor = factors_.data();
  PetscBLASInt* pivots = pivots_.data();
  for (const ReducedJacobian::Block& block : jacobian.blocks()) {
    const Index order = block.groups * jacobian.modes();
    auto count = static_cast<PetscBLASInt>(order);
    PetscBLASInt status = 0;
    jacobian.assemble(block, factor);
    if (order > 1) {
      LAPACKgetrf_(&count, &count, factor, &count, pivots, &status);
    }
    if (status != 0 || factor[0] == 0) {
      return false;
    }
    factor += order * order;
    pivots += order;
  }
  return true;
}

void Woodbury::solve(const ReducedJacobian& jacobian, const double* right_side, double* solution) {
  double* factor = factors_.data();
  PetscBLASInt* pivots = pivots_.data();
  for (const ReducedJacobian::Block& block : jacobian.blocks()) {
    const Index order = block.groups * jacobian.modes();
    for (Index row = 0; row < order; ++row) {
      column_[row] = right_side[jacobian.unknown(block, row)];
    }
    if (order > 1) {
      auto count = static_cast<PetscBLASInt>(order);
      PetscBLASInt one = 1;
      PetscBLASInt status = 0;
      LAPACKgetrs_("N", &count, &one, factor, &count, pivots, column_.data(), &count, &status);
    } else {
      column_[0] /= factor[0];
    }
    for (Index row = 0; row < order; ++row) {
      solution[jacobian.unknown(block, row)] = column_[row];
    }
    factor += order * order;
    pivots += order;
  }
}

}  // namespace nuboltz
