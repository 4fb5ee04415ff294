#pragma once

#include <nuboltz/petsc/compatibility.hpp>
// This header needs the one above.
#include <petscblaslapack.h>

// LAPACK's LU for band matrices, which PETSc does not declare.
extern "C" {
void PETSCBLAS(gbtrf, GBTRF)(const PetscBLASInt* rows, const PetscBLASInt* columns,
                             const PetscBLASInt* below, const PetscBLASInt* above, double* band,
                             const PetscBLASInt* stride, PetscBLASInt* pivots,
                             PetscBLASInt* failure);
void PETSCBLAS(gbtrs,
               GBTRS)(const char* transposed, const PetscBLASInt* size, const PetscBLASInt* below,
                      const PetscBLASInt* above, const PetscBLASInt* columns, const double* band,
                      const PetscBLASInt* stride, const PetscBLASInt* pivots, double* values,
                      const PetscBLASInt* value_stride, PetscBLASInt* failure, std::size_t letters);
}
