#include <gtest/gtest.h>

#include <nuboltz/petsc/check.hpp>
#include <nuboltz/petsc/program.hpp>

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  if (testing::GTEST_FLAG(list_tests)) {
    return RUN_ALL_TESTS();
  }
  nuboltz::start_mpi();
  nuboltz::petsc::capture_errors();
  if (PetscInitializeNoArguments() != PETSC_SUCCESS) {
    return 1;
  }
  const int result = RUN_ALL_TESTS();
  const bool is_finalised = PetscFinalize() == PETSC_SUCCESS;
  MPI_Finalize();
  return is_finalised ? result : 1;
}
