#include <slepcsvd.h>

#include <cmath>
#include <nuboltz/collision/kernel_compression.hpp>
#include <nuboltz/petsc/handles.hpp>
#include <nuboltz/petsc/options.hpp>

namespace nuboltz {
namespace {

using petsc::check;

/// The part of each kernel's rows that lies outside the basis, one kernel below the other. Rows
/// and columns carry the roots of the bins' shares, so that norms are those over the sphere.
petsc::Matrix stacked_remainders(const std::vector<DirectionMatrix>& kernels,
                                 const AngularBasis& basis) {
  const Index directions = basis.directions();
  const Index rows = std::ssize(kernels) * directions;
  const double* shares = basis.weights(0);
  petsc::Matrix stack;
  check(MatCreateSeqDense(PETSC_COMM_SELF, static_cast<PetscInt>(rows),
                          static_cast<PetscInt>(directions), nullptr, stack.target()));
  double* entries = nullptr;
  check(MatDenseGetArrayWrite(stack, &entries));
  for (Index row = 0; row < rows; ++row) {
    const double* first = &kernels[row / directions][row % directions * directions];
    const std::vector<double> rest = basis.remainder({first, first + directions});
    for (Index column = 0; column < directions; ++column) {
      entries[column * rows + row] =
          std::sqrt(shares[row % directions] * shares[column]) * rest[column];
    }
  }
  check(MatDenseRestoreArrayWrite(stack, &entries));
  check(MatAssemblyBegin(stack, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(stack, MAT_FINAL_ASSEMBLY));
  return stack;
}

}  // namespace

std::vector<DirectionMatrix> legendre_matrices(const DirectionGrid& grid, Index highest_degree) {
  const Index directions = grid.size();
  std::vector<DirectionMatrix> matrices;
  for (Index degree = 0; degree <= highest_degree; ++degree) {
    DirectionMatrix& matrix = matrices.emplace_back(directions * directions);
    const Index highest_order = grid.phi_bins() > 1 ? degree : 0;
    for (Index order = -highest_order; order <= highest_order; ++order) {  // The addition theorem.
      const std::vector<double> means = mean_harmonic(grid, degree, order);
      for (Index row = 0; row < directions; ++row) {
        add_scaled(means[row], means.data(), directions, &matrix[row * directions]);
      }
    }
  }
  return matrices;
}

void add_singular_modes(const std::vector<DirectionMatrix>& kernels, double tolerance,
                        AngularBasis& basis) {
  if (kernels.empty()) {
    return;
  }
  check(SlepcInitializeNoArguments());
  const petsc::Matrix stack = stacked_remainders(kernels, basis);
  petsc::Handle<SVD, SVDDestroy> svd;
  check(SVDCreate(PETSC_COMM_SELF, svd.target()));
  check(SVDSetOperators(svd, stack, nullptr));
  check(SVDSetType(svd, SVDLAPACK));  // SLEPc's default squares the matrix, and stops at 1e-8.
  petsc::blaming_options(options_starting_with({"-svd_"}), [&] {
    check(SVDSetFromOptions(svd));
    check(SVDSolve(svd));
  });
  PetscInt count = 0;
  check(SVDGetConverged(svd, &count));
  petsc::Vector vector;
  check(MatCreateVecs(stack, vector.target(), nullptr));
  for (PetscInt triplet = 0; triplet < count; ++triplet) {
    double singular_value = 0;
    check(SVDGetSingularTriplet(svd, triplet, &singular_value, nullptr, vector));
    if (singular_value > tolerance) {
      const petsc::ReadEntries entries(vector);
      std::vector<double> mode(basis.directions());
      for (Index direction = 0; direction < basis.directions(); ++direction) {
        mode[direction] = entries.data()[direction] / std::sqrt(basis.weights(0)[direction]);
      }
      basis.add_if_independent(mode, AngularBasis::no_degree);
    }
  }
}

std::vector<double> in_basis(const DirectionMatrix& kernel, const AngularBasis& basis) {
  const Index directions = basis.directions();
  std::vector<double> result;
  for (Index row = 0; row < basis.size(); ++row) {
    std::vector<double> image(directions);
    add_product(kernel.data(), directions, directions, basis.weights(row), image.data());
    for (Index column = 0; column < basis.size(); ++column) {
      result.push_back(dot(image.data(), basis.weights(column), directions));
    }
  }
  return result;
}

}  // namespace nuboltz
