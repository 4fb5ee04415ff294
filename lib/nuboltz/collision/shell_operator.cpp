#include <petscpc.h>

#include <nuboltz/collision/shell_operator.hpp>

namespace nuboltz {
namespace {

ShellOperator& operator_of(Mat shell) {
  ShellOperator* owner = nullptr;
  petsc::check(MatShellGetContext(shell, &owner));
  return *owner;
}

ShellOperator& operator_of(PC preconditioner) {
  Mat shell = nullptr;
  petsc::check(PCGetOperators(preconditioner, nullptr, &shell));
  if (!petsc::has_type(shell, MATSHELL)) {
    throw InputError("-pc_type: woodbury and block_lu work only as the outermost preconditioner");
  }
  return operator_of(shell);
}

PetscErrorCode create_exact_inverse(PC preconditioner) {
  using petsc::callback;
  using petsc::check;
  return callback([&] {
    check(PCSetType(preconditioner, PCSHELL));
    check(PCShellSetName(preconditioner,
                         "woodbury or block_lu: LU of the Jacobian's independent blocks"));
    check(PCShellSetSetUp(preconditioner, [](PC self) {
      return callback([&] {
        check(PCSetFailedReason(
            self, operator_of(self).factorise() ? PC_NOERROR : PC_FACTOR_NUMERIC_ZEROPIVOT));
        check(PCShellSetContext(self, &operator_of(self)));
      });
    }));
    check(PCShellSetApply(preconditioner, [](PC self, Vec right_side, Vec solution) {
      return callback([&] {
        ShellOperator* owner = nullptr;
        check(PCShellGetContext(self, &owner));
        owner->substitute(petsc::ReadEntries(right_side).data(),
                          petsc::WriteEntries(solution).data());
      });
    }));
  });
}

}  // namespace

ShellOperator::ShellOperator(Index size) {
  using petsc::callback;
  using petsc::check;
  using petsc::ReadEntries;
  using petsc::WriteEntries;
  check(PCRegister(woodbury_name, create_exact_inverse));
  check(PCRegister(block_lu_name, create_exact_inverse));
  const auto order = static_cast<PetscInt>(size);
  check(MatCreateShell(PETSC_COMM_SELF, order, order, order, order, this, matrix_.target()));
  check(PetscObjectSetName(reinterpret_cast<PetscObject>(matrix()),
                           "matrix-free Jacobian of a cell"));
  check(petsc::set_shell_operation(
      matrix_, MATOP_MULT, +[](Mat shell, Vec vector, Vec product) {
        return callback([&] {
          operator_of(shell).multiply(ReadEntries(vector).data(), WriteEntries(product).data());
        });
      }));
  check(petsc::set_shell_operation(
      matrix_, MATOP_MULT_TRANSPOSE, +[](Mat shell, Vec vector, Vec product) {
        return callback([&] {
          operator_of(shell).multiply_transposed(ReadEntries(vector).data(),
                                                 WriteEntries(product).data());
        });
      }));
  check(petsc::set_shell_operation(
      matrix_, MATOP_GET_DIAGONAL, +[](Mat shell, Vec entries) {
        return callback([&] { operator_of(shell).diagonal(WriteEntries(entries).data()); });
      }));
}

void ShellOperator::mark_changed(Mat matrix) {
  petsc::check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  petsc::check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
}

}  // namespace nuboltz
