#include <nuboltz/collision/block_lu.hpp>

namespace nuboltz {

bool BlockLu::factorise(const CellSystem& system) {
  Index entries = 0;
  Index rows = 0;
  for (const CellSystem::Block& block : system.blocks()) {
    const Index order = system.order(block);
    entries += order * order;
    rows += order;
  }
  factors_.resize(entries);
  pivots_.resize(rows);
  column_.resize(rows);

  double* factor = factors_.data();
  PetscBLASInt* pivots = pivots_.data();
  for (const CellSystem::Block& block : system.blocks()) {
    const Index order = system.order(block);
    auto count = static_cast<PetscBLASInt>(order);
    PetscBLASInt status = 0;
    system.assemble(block, factor);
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

void BlockLu::solve(const CellSystem& system, const double* right_side, double* solution) {
  double* factor = factors_.data();
  PetscBLASInt* pivots = pivots_.data();
  for (const CellSystem::Block& block : system.blocks()) {
    const Index order = system.order(block);
    for (Index row = 0; row < order; ++row) {
      column_[row] = right_side[system.unknown(block, row)];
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
      solution[system.unknown(block, row)] = column_[row];
    }
    factor += order * order;
    pivots += order;
  }
}

}  // namespace nuboltz
